"""The sand that has left the ground: what objects carry, and the grains."""

from collections.abc import Generator
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from .grid import Grid, Reals, quads_of
from .paint import linear_of_srgb
from .tables import FIELDS, TableNodes, write_table
from .timeline import Timeline

# A parcel of the program's is shown as so many grains, which drift apart by this share of their speed.
_GRAINS_A_PARCEL, _SPREAD = 4, 0.025
_PLY_TYPES = {"float": "<f4", "int": "<i4", "uchar": "u1"}


def _read_layer(path: Path) -> Reals:
    image = bpy.data.images.load(str(path))
    try:
        image.colorspace_settings.is_data = True
        pixels = np.empty((image.size[1], image.size[0], image.channels), np.float32)
        image.pixels.foreach_get(pixels.ravel())
        return pixels[::-1, :, :3]
    finally:
        bpy.data.images.remove(image)


def _read_grains(path: Path) -> Any:
    header, body = path.read_bytes().split(b"end_header\n", 1)
    lines = [line.split() for line in header.decode().splitlines()]
    return np.frombuffer(body, [(line[2], _PLY_TYPES[line[1]]) for line in lines if line[0] == "property"])


def _noise(numbers: Any, count: int) -> Reals:
    """So many values from -1 to 1 for each number, the same on every frame."""
    bits = (
        numbers.astype(np.uint64)[:, None] * np.uint64(count) + np.arange(count, dtype=np.uint64)
    ) + np.uint64(1)
    for _ in range(3):
        bits = (bits ^ (bits >> np.uint64(29))) * np.uint64(0x9E3779B97F4A7C15)
    return np.asarray((bits >> np.uint64(40)) / 2**23 - 1)


def _sum_around(values: Reals) -> Reals:
    """Over each cell and the eight beside it."""
    padded = np.pad(values, ((1, 1), (1, 1), (0, 0)))
    rows = padded[:-2] + padded[1:-1] + padded[2:]
    return np.asarray(rows[:, :-2] + rows[:, 1:-1] + rows[:, 2:])


class Tables:
    """Turns the program's files into tables, a frame at a time and in order."""

    def __init__(self, folder: Path, grid: Grid, wetness: Reals | None, time: Timeline, grain: float) -> None:
        """`grain` is the width of one, in metres."""
        self._grain = grain
        self._folder, self._grid, self._time = folder, grid, time
        self._wetness = np.zeros((grid.rows, grid.columns)) if wetness is None else wetness
        # How far the carried sand has come, so that its grain goes with it.
        self._travel = np.zeros(3)

    def write(self, has_grains: bool, has_objects: bool) -> Generator[float, None, None]:
        """Yields the share that is done."""
        for number in range(len(self._time.frames)):
            if has_grains:
                write_table(self._folder / f"grain-table.{number:04}.exr", self._grains(number))
            if has_objects:
                write_table(self._folder / f"carried-table.{number:04}.exr", self._carried(number))
            yield number / len(self._time.frames)

    def _grains(self, number: int) -> Reals:
        grid = self._grid
        grains = _read_grains(self._folder / f"grains.{number:04}.ply")
        copies = np.where(grains["flying"] > 0, _GRAINS_A_PARCEL, 1)
        turn = np.arange(copies.sum()) - np.repeat(np.cumsum(copies) - copies, copies)
        grains = np.repeat(grains, copies)
        noise = _noise(grains["id"].astype(np.int64) * _GRAINS_A_PARCEL + turn, 4)
        flying = grains["flying"][:, None]
        velocity = np.stack([grains["vx"], -grains["vz"], grains["vy"]], axis=1)
        spread = 2 * grains["radius"] + _SPREAD * np.linalg.norm(velocity, axis=1) * grains["age"]
        place = (
            np.stack([grains["x"], -grains["z"], grains["y"]], axis=1)
            + flying * noise[:, :3] * spread[:, None]
        )
        sliding = np.minimum(0.6 * grains["radius"], 1.5 * self._grain)
        radius = np.where(flying[:, 0] > 0, grains["radius"] * (0.5 + 0.25 * noise[:, 3]), sliding)
        rows, columns = grid.cells_at(place / grid.metres)
        points = np.zeros((len(grains), len(FIELDS), 3))
        points[:, 0], points[:, 1], points[:, 3] = place / grid.metres, velocity / grid.metres, noise[:, :3]
        points[:, 4, 0], points[:, 4, 1] = radius / grid.metres, self._wetness[rows, columns]
        if "red" in (grains.dtype.names or ()):
            points[:, 2] = linear_of_srgb(
                np.stack([grains["red"], grains["green"], grains["blue"]], axis=1) / 255
            )
        return points

    def _carried(self, number: int) -> Reals:
        """The four corners of each face."""

        def layer(name: str) -> Reals:
            return _read_layer(self._folder / f"{name}.{number:04}.exr")

        grid = self._grid
        heights = layer("carried")[..., 0]
        is_sand = np.isfinite(heights)
        if not is_sand.any():
            return np.zeros((0, len(FIELDS), 3))
        used_rows, used_columns = np.nonzero(is_sand)
        window = tuple(slice(max(used.min() - 2, 0), used.max() + 3) for used in (used_rows, used_columns))
        is_sand, heights = is_sand[window], heights[window]
        # The ground's own mesh shows the sand over a buried object.
        is_aloft = is_sand & (heights != layer("height")[..., 0][window])

        cells = np.zeros((*heights.shape, len(FIELDS), 3))
        across, down = np.meshgrid(*grid.centres())
        cells[..., 0, :] = np.stack([across[window], down[window], heights / grid.metres], axis=-1)
        velocity = layer("carried-velocity")[window]
        cells[..., 1, :] = velocity / grid.metres
        if (self._folder / f"carried-color.{number:04}.exr").exists():
            cells[..., 2, :] = layer("carried-color")[window]
        cells[..., 4, 1], cells[..., 4, 2] = self._wetness[window], layer("disturbed")[..., 0][window]
        cells[~is_sand] = 0

        # A hem turns down all round, and its points are drawn toward the sand to round off the cells' steps.
        counts = _sum_around(is_sand[..., None].astype(np.float64))[..., 0]
        is_hem = ~is_sand & (counts > 0)
        sums = _sum_around(cells.reshape(*heights.shape, -1)).reshape(cells.shape)
        cells[is_hem] = sums[is_hem] / counts[is_hem][:, None, None]
        cells[is_hem, 0, :2] = 0.5 * (
            cells[is_hem, 0, :2] + np.stack([across, down], axis=-1)[window][is_hem]
        )
        cells[is_hem, 0, 2] -= 1.5 * min(grid.cell)

        self._travel += velocity[is_sand].mean(axis=0) / self._time.rate
        cells[..., 3, :] = cells[..., 0, :] * grid.metres - self._travel
        faces = quads_of(is_sand | is_hem)
        shown = faces[is_aloft.ravel()[faces].any(axis=1)]
        return np.asarray(cells.reshape(-1, len(FIELDS), 3)[shown.ravel()])


def make_grains(folder: Path, time: Timeline, material: Any) -> Any:
    nodes = TableNodes("grains", folder / "grain-table.0000.exr", time)
    inputs = {
        "Count": nodes.count,
        "Position": nodes.position(),
        "Radius": nodes.split(nodes.field("state"))[0],
    }
    return nodes.finish(nodes.with_attributes(nodes.result("GeometryNodePoints", inputs)), material)


def make_carried(folder: Path, grid: Grid, time: Timeline, material: Any) -> Any:
    nodes = TableNodes("carried sand", folder / "carried-table.0000.exr", time)
    square = nodes.result("GeometryNodeMeshCircle", {"Vertices": 4}, fill_type="NGON")
    places = nodes.result("GeometryNodePoints", {"Count": nodes.math("DIVIDE", nodes.count, 4)})
    squares = nodes.result("GeometryNodeInstanceOnPoints", {"Points": places, "Instance": square})
    mesh = nodes.with_attributes(nodes.result("GeometryNodeRealizeInstances", {0: squares}))
    # The faces are joined where they lie on the frame itself, so that they join alike all through its blur.
    mesh = nodes.result("GeometryNodeSetPosition", {0: mesh, "Position": nodes.field("position")})
    stored = {"Geometry": mesh, "Name": "moved", "Value": nodes.position()}
    mesh = nodes.result("GeometryNodeStoreNamedAttribute", stored, data_type="FLOAT_VECTOR")
    mesh = nodes.result("GeometryNodeMergeByDistance", {0: mesh, "Distance": 0.01 * min(grid.cell)})
    moved = nodes.result("GeometryNodeInputNamedAttribute", {"Name": "moved"}, data_type="FLOAT_VECTOR")
    mesh = nodes.result("GeometryNodeSetPosition", {0: mesh, "Position": moved})
    return nodes.finish(nodes.result("GeometryNodeSetShadeSmooth", {0: mesh}), material)
