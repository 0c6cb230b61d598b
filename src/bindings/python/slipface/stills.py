"""The jobs that take or give one map."""

from __future__ import annotations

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
    status = job.status()
    return Heightmap(job.layer("height"), (status.cell_width, status.cell_depth))


def write(path: FilePath, heights: ArrayLike, **keywords: Unpack[WriteKeywords]) -> None:
    """Writes a 2D array, or one with three channels, as .exr, .tif, .png or .r16: whole or not at all.

    Without `range`, a PNG spans the array's own values, and records them.
    """
    if isinstance(heights, Heightmap):
        keywords.setdefault("cell_size", heights.cell_size)
    array = np.ascontiguousarray(_convert.to_picture("heights", heights, channels=True), np.float32)
    rows, columns, channels = np.atleast_3d(array).shape
    Job("write", keywords).call(
        "write", _convert.to_bytes("path", path), array.ctypes.data, columns, rows, channels
    )


for _function in (settle, read, write):
    _function.__doc__ = f"{_function.__doc__}\n{help_for(_function.__name__)}"
