"""A bake from start to end, in steps short enough to leave Blender responsive."""

import os
import secrets
import shutil
from collections.abc import Generator
from contextlib import closing
from pathlib import Path
from typing import Any, TypeVar

import bpy

from .command import arguments_for
from .errors import BakeError
from .grid import HAS_SURFACE
from .inputs import write_colliders, write_ground, write_moving_ground
from .lifts import check_mass, follow, make_lifts
from .loose import Tables
from .program import find_program, run_program
from .result import adopt, make_sand, objects_of, remove_sand
from .shading import grain_of
from .timeline import Timeline

Result = TypeVar("Result")
# The share that is done, and whether it is only waiting.
Progress = tuple[float, bool]

# A preview has so many times fewer cells along a side, and at least so many.
_PREVIEW_COARSENESS, _LEAST_PREVIEW_CELLS = 3, 48


def _stage(
    work: Generator[float, None, Result], start: float, end: float, waits: bool = False
) -> Generator[Progress, None, Result]:
    """Passes on the progress of work that fills the bar from `start` to `end`."""
    with closing(work):
        try:
            while True:
                yield start + (end - start) * next(work), waits
        except StopIteration as done:
            result: Result = done.value
            return result


def _bakes_folder(settings: Any) -> Path:
    # As Blender does with a path from Windows.
    chosen = settings.folder.replace("\\", "/")
    if chosen.startswith("//") and not bpy.data.filepath:
        raise BakeError("The folder is beside the file, which has not been saved.\nSave it, or pick another.")
    return Path(bpy.path.abspath(chosen)).absolute()


def _make_folder(settings: Any) -> Path:
    """A new one for each bake, so that one which fails leaves the last as it was."""
    parent = _bakes_folder(settings)
    parent.mkdir(parents=True, exist_ok=True)
    # A temporary folder would be closed to a farm's other users on Windows.
    folder = parent / f"bake-{secrets.token_hex(4)}"
    folder.mkdir()
    folder.chmod(parent.stat().st_mode & 0o7777)
    return folder


def _can_go_on(folder: Path) -> bool:
    return any(folder.glob("frames/checkpoints/*.checkpoint"))


def _last_folder(settings: Any) -> Path:
    for name in filter(None, (settings.last_bake, settings.shown_bake)):
        if _can_go_on(folder := _bakes_folder(settings) / Path(name).name):
            return folder
    raise BakeError("There is no bake to go on from.\nPress Bake.")


def _check(scene: Any) -> list[Any]:
    """Returns the colliders."""
    settings = scene.slipface
    if settings.ground is None or settings.ground.type not in HAS_SURFACE:
        raise BakeError("There is no ground.\nPick a mesh, such as a plane.")
    if len(Timeline.of(scene).frames) < 2:
        raise BakeError("The scene has only one frame.\nGive it a longer frame range.")
    listed = settings.colliders.all_objects if settings.colliders else ()
    colliders = [each for each in listed if each not in (settings.ground, *objects_of(settings.result))]
    colliders = [each for each in colliders if each.type in HAS_SURFACE or each.is_instancer]
    for each in colliders:
        check_mass(each, colliders)
    return colliders


def _show(scene: Any, view_layer: Any, sand: Any) -> list[str]:
    """Puts the sand in place of the ground. Returns warnings."""
    settings = scene.slipface
    ground = settings.ground
    remove_sand(settings.result)
    sand.name = f"{ground.name} sand"
    homes = [each for each in ground.users_collection if not (each.library or each.override_library)]
    for collection in homes or [scene.collection]:
        for each in objects_of(sand):
            collection.objects.link(each)
    settings.result = sand
    ground.hide_render = True
    if ground in view_layer.objects.values():
        ground.hide_set(True, view_layer=view_layer)
    if ground.library is None:
        return []
    return [f"{ground.name} is linked, and will show again when the file is opened. Exclude its collection."]


def bake(
    scene: Any, view_layer: Any, chosen_program: str, preview: bool, resume: bool
) -> Generator[Progress, None, None]:
    """With `resume`, it goes on from the last bake, be that a preview or not.

    Closing it cancels the bake, and touches nothing in the scene, which may be gone by then.
    """
    settings = scene.slipface
    program = os.path.abspath(find_program(bpy.path.abspath(chosen_program)))
    colliders = _check(scene)
    timeline = Timeline.of(scene)
    folder = _last_folder(settings) if resume else _make_folder(settings)
    settings.last_bake = folder.name
    inputs, frames, mark = folder / "inputs", folder / "frames", folder / "preview.txt"
    try:
        inputs.mkdir(exist_ok=True)
        if preview and not resume:
            mark.write_text("This bake is a preview.\n")
        cells = settings.resolution
        if mark.exists():
            cells = min(cells, max(cells // _PREVIEW_COARSENESS, _LEAST_PREVIEW_CELLS))
        ground = yield from _stage(write_ground(scene, view_layer, cells, inputs), 0, 0.05)
        if settings.ground_moves:
            yield from _stage(write_moving_ground(scene, view_layer, ground, inputs), 0.05, 0.15)
        warnings = yield from _stage(
            write_colliders(scene, view_layer, colliders, ground.grid, inputs), 0.15, 0.2
        )
        command = [program, *arguments_for(scene, ground, colliders), *(["--resume"] if resume else [])]
        warnings.append((yield from _stage(run_program(command, folder), 0.2, 0.9, waits=True)))
    except BaseException:
        if not resume and not _can_go_on(folder):
            shutil.rmtree(folder, ignore_errors=True)
        raise
    finally:
        shutil.rmtree(inputs, ignore_errors=True)

    try:
        tables = Tables(frames, ground.grid, ground.maps.get("wetness"), timeline, grain_of(settings))
        yield from _stage(tables.write(settings.use_grains, bool(colliders)), 0.9, 1)
        sand = make_sand(settings, ground, frames, timeline)
        sand["slipface_folder"] = str(folder)
        lifts = make_lifts(colliders, frames, timeline, ground.grid.metres)
        adopt(sand, lifts)
        warnings += _show(scene, view_layer, sand)
        follow(colliders, lifts)
    except Exception as error:
        raise BakeError(f"The sand cannot be shown: {error!r}\nIts frames are kept in {folder}.") from error
    settings.shown_bake = folder.name
    settings.warning = "\n".join(warnings).strip()
