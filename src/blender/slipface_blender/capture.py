"""The scene as a final render sees it. Blender shows that only to a render engine, so here is one."""

import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from typing import Any, ClassVar

import bpy

from .errors import BakeError

Visitor = Callable[[int, Any], None]

# Each render begins by evaluating the whole scene, so it pays to go on for a while.
_SLICE_SECONDS = 0.5


class Capture(bpy.types.RenderEngine):
    """It draws nothing, and is registered only while it is in use."""

    bl_idname = "SLIPFACE_CAPTURE"
    bl_label = "slipface"

    work: ClassVar[list[Callable[[Any, Any], None]]] = []

    def render(self, depsgraph: Any) -> None:
        while Capture.work:
            Capture.work.pop()(self, depsgraph)


@contextmanager
def _changed(owner: Any, **values: Any) -> Iterator[None]:
    before = {name: getattr(owner, name) for name in values if getattr(owner, name) != values[name]}
    try:
        for name in before:
            setattr(owner, name, values[name])
        yield
    finally:
        for name, value in before.items():
            setattr(owner, name, value)


@contextmanager
def shown_in_render(scene: Any, thing: Any) -> Iterator[None]:
    with ExitStack() as undo:
        if thing not in scene.collection.objects.values():
            scene.collection.objects.link(thing)
            undo.callback(scene.collection.objects.unlink, thing)
        undo.enter_context(_changed(thing, hide_render=False))
        yield


def _render(scene: Any, view_layer: Any) -> None:
    with ExitStack() as undo:
        undo.callback(scene.frame_set, scene.frame_current, subframe=scene.frame_subframe)
        bpy.utils.register_class(Capture)
        undo.callback(bpy.utils.unregister_class, Capture)
        if scene.camera is None:
            lens = bpy.data.cameras.new("slipface")
            camera = bpy.data.objects.new("slipface", lens)
            undo.callback(bpy.data.batch_remove, (camera, lens))
            undo.enter_context(_changed(scene, camera=camera))
        off = "border", "compositing", "freestyle", "multiview", "persistent_data", "sequencer"
        undo.enter_context(
            _changed(
                scene.render,
                engine=Capture.bl_idname,
                resolution_x=4,
                resolution_y=4,
                resolution_percentage=100,
                **{f"use_{name}": False for name in off},
            )
        )
        undo.enter_context(_changed(view_layer, use=True))
        bpy.ops.render.render(scene=scene.name, layer=view_layer.name)


def visit_frames(scene: Any, view_layer: Any, frames: range, visit: Visitor) -> int:
    """Gives `visit` the first few frames, each with its dependency graph. Returns how many."""
    visited = 0
    failures: list[Exception] = []

    def work(engine: Any, depsgraph: Any) -> None:
        nonlocal visited
        until = time.monotonic() + _SLICE_SECONDS
        try:
            while visited < len(frames) and (visited == 0 or time.monotonic() < until):
                engine.frame_set(frames[visited], 0)
                visit(frames[visited], depsgraph)
                visited += 1
        # Blender would only print it.
        except Exception as error:
            failures.append(error)

    Capture.work[:] = [work]
    try:
        _render(scene, view_layer)
    except RuntimeError as error:
        raise BakeError(f"The scene cannot be rendered: {error}".strip()) from error
    if failures:
        raise failures[0]
    if visited == 0:
        raise BakeError("Blender would not start a render.\nWait for any other to end, and bake again.")
    return visited
