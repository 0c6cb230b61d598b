"""Sand that moves on a heightmap, exactly and repeatably, on NumPy arrays.

Keywords are the program's options, with underscores; `help(slipface.Simulation)` lists them.
"""

from ._library import library as _loaded
from .errors import DeviceError, KeywordError, SlipfaceWarning, UnsettledError
from .simulation import Simulation
from .stills import read, settle, write
from .values import Ball, Heightmap, Ledger, Mesh, Quanta

__version__: str = _loaded.slipface_version().decode()
__all__ = [
    "Ball",
    "DeviceError",
    "Heightmap",
    "KeywordError",
    "Ledger",
    "Mesh",
    "Quanta",
    "Simulation",
    "SlipfaceWarning",
    "UnsettledError",
    "read",
    "settle",
    "write",
]
