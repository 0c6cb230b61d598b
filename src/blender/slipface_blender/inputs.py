"""Writes what the program needs of the scene. Each generator yields the share of its work that is done."""

from collections.abc import Generator
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .capture import shown_in_render, visit_frames
from .errors import BakeError
from .grid import Grid, Reals, Surface, Top, surface_of, surfaces_of
from .lifts import without_lifts
from .paint import Paint
from .timeline import Timeline

# By the program's options for them.
PAINTS = ("wetness", "color", "mask")


class Ground(NamedTuple):
    """On the first frame."""

    grid: Grid
    heights: Reals
    # Those of PAINTS that it has.
    maps: dict[str, Reals]


class _Capture(NamedTuple):
    surface: Surface
    matrix: Any
    paints: dict[str, Paint]


def _capture_ground(scene: Any, view_layer: Any, frame: int, with_paints: bool) -> _Capture:
    settings = scene.slipface
    ground = settings.ground
    found = []

    def take(_frame: int, depsgraph: Any) -> None:
        evaluated = ground.evaluated_get(depsgraph)
        if not evaluated.is_evaluated:
            raise BakeError(f"{ground.name} is kept out of renders on frame {frame}.\nShow it there.")
        paints = {}
        for name in PAINTS if with_paints else ():
            group, image = getattr(settings, f"{name}_paint"), getattr(settings, f"{name}_image")
            if group or image:
                paints[name] = Paint(evaluated, group, image, name == "color")
        matrix = evaluated.matrix_world.copy()
        found.append(_Capture(surface_of(evaluated, matrix), matrix, paints))

    with shown_in_render(scene, ground):
        visit_frames(scene, view_layer, range(frame, frame + 1), take)
    return found[0]


def write_ground(
    scene: Any, view_layer: Any, resolution: int, folder: Path
) -> Generator[float, None, Ground]:
    frames = Timeline.of(scene).frames
    surface, matrix, paints = _capture_ground(scene, view_layer, frames[0], with_paints=True)
    metres = scene.unit_settings.scale_length if scene.unit_settings.system != "NONE" else 1
    grid = Grid.around(surface, matrix, resolution, metres)
    top = yield from grid.sample(surface)
    maps = {name: paint.on_cells(top.corners, top.weights) for name, paint in paints.items()}
    for name, values in maps.items():
        np.save(folder / f"{name}.npy", values)
    np.save(folder / "ground.0000.npy", top.heights * metres)
    return Ground(grid, top.heights, maps)


def write_moving_ground(
    scene: Any, view_layer: Any, ground: Ground, folder: Path
) -> Generator[float, None, None]:
    """The frames after the first. The sand keeps the outline that it has on that one."""
    frames, heights = Timeline.of(scene).frames, ground.heights
    known: tuple[Surface, Top] | None = None
    for number in range(1, len(frames)):
        surface = _capture_ground(scene, view_layer, frames[number], with_paints=False).surface
        if known is None or not surface.has_plan_of(known[0]):
            rows = ground.grid.sample(surface)
            try:
                while True:
                    yield (number + next(rows)) / len(frames)
            except StopIteration as end:
                known = surface, end.value
        yield (number + 1) / len(frames)
        found = ground.grid.heights_of(surface, known[1])
        heights = np.where(np.isnan(heights + found), heights, found)
        np.save(folder / f"ground.{number:04}.npy", heights * ground.grid.metres)


def write_colliders(
    scene: Any, view_layer: Any, colliders: list[Any], grid: Grid, folder: Path
) -> Generator[float, None, list[str]]:
    """Returns a warning for each that no render shows, unless it is plainly meant to be hidden."""
    frames = Timeline.of(scene).frames
    unseen = {each.name for each in colliders if not each.hide_render}

    def write(frame: int, depsgraph: Any) -> None:
        for index, surfaces in enumerate(surfaces_of(colliders, depsgraph)):
            grid.write_collider(surfaces, folder / f"{index}.{frame - frames[0]:04}.ply")
            if surfaces:
                unseen.discard(colliders[index].name)

    done = 0
    while colliders and done < len(frames):
        with without_lifts():
            done += visit_frames(scene, view_layer, frames[done:], write)
        yield done / len(frames)
    return [f"{name} is in no frame of a render, so it leaves no print." for name in sorted(unseen)]
