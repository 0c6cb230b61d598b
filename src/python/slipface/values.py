"""The values that go in and come out."""

from __future__ import annotations

import os
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, DTypeLike, NDArray

Point: TypeAlias = tuple[float, float, float]
FilePath: TypeAlias = str | os.PathLike[str]


@dataclass(frozen=True, eq=False)
class Heightmap:
    """A map from a file. It serves as an array, and brings its cell size to a job that is given no other.

    With that it brings its `place`, a text that holds its georeferencing, or is empty.
    """

    heights: NDArray[np.float32]
    cell_size: tuple[float, float]
    place: str = field(default="", repr=False)

    def __array__(self, dtype: DTypeLike | None = None, copy: bool | None = None) -> NDArray[Any]:
        return np.array(self.heights, dtype) if copy else np.asarray(self.heights, dtype)


@dataclass(frozen=True, eq=False)
class Mesh:
    """A collider: N by 3 vertices, and M by 3 indices of them from 0.

    X is to the right, Y is up and Z is down the picture, in world units from the top left corner.
    """

    vertices: ArrayLike
    triangles: ArrayLike


class Ball(NamedTuple):
    """To the right, down the picture and up, from the top left corner."""

    position: Point
    velocity: Point


class Quanta(NamedTuple):
    """The ledger in whole numbers, in which start + added - removed == end exactly."""

    start: int
    added: int
    removed: int
    end: int


class _LedgerItems(NamedTuple):
    start: float
    added: float
    removed: float
    end: float
    airborne: float
    quanta: Quanta


class Ledger(_LedgerItems):
    """Volumes in world units. `end` includes the sand that is `airborne`, or `carried` on objects.

    `carried` is not among its items, so it always unpacks into six.
    """

    carried: float = 0.0


GRAIN = np.dtype(
    [
        (name, np.int32 if name == "id" else np.float32)
        for name in ("x", "y", "z", "vx", "vy", "vz", "id", "radius", "age", "flying")
    ]
)


MapLike: TypeAlias = ArrayLike | FilePath
Collider: TypeAlias = MapLike | Mesh
