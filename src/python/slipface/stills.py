"""The jobs that take or give one map."""

from __future__ import annotations

import ctypes
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _convert
from ._job import Job, help_for
from .values import FilePath, Heightmap, MapLike

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._keywords import ReadKeywords, SettleKeywords, WriteKeywords


def settle(heights: MapLike, **keywords: Unpack[SettleKeywords]) -> NDArray[np.float32]:
    """The heights at rest, as `slipface settle` would write them."""
    job = Job("settle", {"heights": heights, **keywords})
    job.call_at_length("start")
    return job.layer("height")


def read(path: FilePath, **keywords: Unpack[ReadKeywords]) -> Heightmap:
    """Any heightmap that the program reads, in world units, with NaN for no data."""
    job = Job("read", {"heights": _convert.to_bytes("path", path), **keywords})
    job.call("start")
    status, place = job.status(), ctypes.c_char_p()
    job.call("get_place", ctypes.byref(place))
    cell_size = status.cell_width, status.cell_depth
    return Heightmap(job.layer("height"), cell_size, (place.value or b"").decode())


def write(path: FilePath, heights: ArrayLike, **keywords: Unpack[WriteKeywords]) -> None:
    """Writes a 2D array, or one with three channels, as .exr, .tif, .png or .r16: whole or not at all.

    Without `range`, a PNG spans the array's own values, and records them.
    """
    place = ""
    if isinstance(heights, Heightmap) and "cell_size" not in keywords:
        keywords["cell_size"], place = heights.cell_size, heights.place
    array = np.ascontiguousarray(_convert.to_picture("heights", heights, channels=True), np.float32)
    rows, columns, channels = np.atleast_3d(array).shape
    job = Job("write", keywords)
    job.call("set_place", place.encode())
    job.call("write", _convert.to_bytes("path", path), array.ctypes.data, columns, rows, channels)


for _function in (settle, read, write):
    _function.__doc__ = f"{_function.__doc__}\n{help_for(_function.__name__)}"
