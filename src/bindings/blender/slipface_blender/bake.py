"""A bake from start to end, in steps short enough to leave Blender responsive."""

import os
import shutil
import tempfile
from collections.abc import Generator
from contextlib import closing
from pathlib import Path
from typing import Any

import bpy
import numpy as np

from .capture import shown_in_render, visit_frames
from .errors import BakeError
from .grid import HAS_SURFACE, Grid, Surface, surface_of, surfaces_of
from .program import find_program, run_program
from .result import Timeline, make_sand, remove_sand

# The share of the progress bar at which the ground is sampled, and at which the colliders are written.
_SAMPLED, _WRITTEN = 0.05, 0.2


def _make_folder(chosen: str) -> Path:
    """A new one for each bake, so that one which fails leaves the last as it was."""
    # As Blender does with a path from Windows.
    chosen = chosen.replace("\\", "/")
    if chosen.startswith("//") and not bpy.data.filepath:
        raise BakeError("The folder is beside the file, which has not been saved.\nSave it, or pick another.")
    parent = Path(bpy.path.abspath(chosen)).absolute()
    parent.mkdir(parents=True, exist_ok=True)
    folder = Path(tempfile.mkdtemp(prefix="bake-", dir=parent))
    folder.chmod(parent.stat().st_mode & 0o7777)
    return folder


def _arguments(scene: Any, grid: Grid, colliders: int) -> list[str]:
    options = {
        "output": "frames",
        "layers": "delta,uv",
        "format": "exr-rgb",
        "compression": "zips",
        "model": "avalanche",
        "material": scene.slipface.material,
        "cell-size": ",".join(str(side * grid.metres) for side in grid.cell),
        "frames": f"0-{scene.frame_end - scene.frame_start}",
        "fps": scene.render.fps / scene.render.fps_base * Timeline.of(scene).stretch,
    }
    if scene.slipface.depth > 0:
        options["sand-depth"] = scene.slipface.depth * grid.metres
    return [
        *("run", "inputs/ground.npy"),
        *(f"--{name}={value}" for name, value in options.items()),
        *(f"--collider=inputs/{index}.####.obj" for index in range(colliders)),
    ]


def _check(scene: Any) -> list[Any]:
    """Returns the colliders."""
    settings = scene.slipface
    if settings.ground is None or settings.ground.type not in HAS_SURFACE:
        raise BakeError("There is no ground.\nPick a mesh, such as a plane.")
    if scene.frame_end <= scene.frame_start:
        raise BakeError("The scene has only one frame.\nGive it a longer frame range.")
    listed = settings.colliders.all_objects if settings.colliders else ()
    colliders = [each for each in listed if each not in (settings.ground, settings.result)]
    return [each for each in colliders if each.type in HAS_SURFACE or each.is_instancer]


def _capture_ground(scene: Any, view_layer: Any) -> tuple[Surface, Any]:
    """With its object's matrix, on the first frame."""
    ground = scene.slipface.ground
    found = []

    def take(_frame: int, depsgraph: Any) -> None:
        evaluated = ground.evaluated_get(depsgraph)
        if not evaluated.is_evaluated:
            raise BakeError(f"{ground.name} is kept out of renders on the first frame.\nShow it there.")
        found.append((surface_of(evaluated, evaluated.matrix_world), evaluated.matrix_world.copy()))

    with shown_in_render(scene, ground):
        visit_frames(scene, view_layer, Timeline.of(scene).frames[:1], take)
    return found[0]


def _write_colliders(
    scene: Any, view_layer: Any, colliders: list[Any], grid: Grid, folder: Path
) -> Generator[tuple[float, bool], None, list[str]]:
    """Returns a warning for each that no render shows, unless it is plainly meant to be hidden."""
    frames = Timeline.of(scene).frames
    unseen = {each.name for each in colliders if not each.hide_render}

    def write(frame: int, depsgraph: Any) -> None:
        for index, surfaces in enumerate(surfaces_of(colliders, depsgraph)):
            grid.write_collider(surfaces, folder / f"{index}.{frame - frames[0]:04}.obj")
            if surfaces:
                unseen.discard(colliders[index].name)

    done = 0
    while colliders and done < len(frames):
        done += visit_frames(scene, view_layer, frames[done:], write)
        yield _SAMPLED + (_WRITTEN - _SAMPLED) * done / len(frames), False
    return [f"{name} is in no frame of a render, so it leaves no print." for name in sorted(unseen)]


def _show(scene: Any, view_layer: Any, sand: Any) -> list[str]:
    """Puts the sand in place of the ground. Returns warnings."""
    settings = scene.slipface
    ground = settings.ground
    remove_sand(settings.result)
    sand.name = f"{ground.name} sand"
    homes = [each for each in ground.users_collection if not (each.library or each.override_library)]
    for collection in homes or [scene.collection]:
        collection.objects.link(sand)
    settings.result = sand
    ground.hide_render = True
    if ground in view_layer.objects.values():
        ground.hide_set(True, view_layer=view_layer)
    if ground.library is None:
        return []
    return [f"{ground.name} is linked, and will show again when the file is opened. Exclude its collection."]


def bake(scene: Any, view_layer: Any, chosen_program: str) -> Generator[tuple[float, bool], None, None]:
    """Yields the share that is done, and whether it is only waiting.

    Closing it cancels the bake, and touches nothing in the scene, which may be gone by then.
    """
    settings = scene.slipface
    program = os.path.abspath(find_program(bpy.path.abspath(chosen_program)))
    colliders = _check(scene)
    timeline = Timeline.of(scene)
    folder = _make_folder(settings.folder)
    try:
        inputs = folder / "inputs"
        inputs.mkdir()
        ground, matrix = _capture_ground(scene, view_layer)
        metres = scene.unit_settings.scale_length if scene.unit_settings.system != "NONE" else 1
        grid = Grid.around(ground, matrix, settings.resolution, metres)
        heights = np.empty((grid.rows, grid.columns), np.float32)
        for y, row in enumerate(grid.sample(ground)):
            heights[y] = row
            yield _SAMPLED * y / grid.rows, False
        np.save(inputs / "ground.npy", heights * metres)
        warnings = yield from _write_colliders(scene, view_layer, colliders, grid, inputs)

        with closing(run_program([program, *_arguments(scene, grid, len(colliders))], folder)) as running:
            try:
                while True:
                    yield _WRITTEN + (1 - _WRITTEN) * next(running), True
            except StopIteration as end:
                warnings.append(end.value)
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    shutil.rmtree(inputs, ignore_errors=True)

    try:
        sand = make_sand(grid, heights, folder / "frames", timeline, settings.material)
        sand["slipface_folder"] = str(folder)
        warnings += _show(scene, view_layer, sand)
    except Exception as error:
        raise BakeError(f"The sand cannot be shown: {error}\nIts frames are kept in {folder}.") from error
    settings.warning = "\n".join(warnings).strip()
