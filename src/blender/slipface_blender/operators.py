"""Bake and Cancel."""

import time
from typing import Any, ClassVar

import bpy

from .bake import bake
from .errors import BakeError

# Between two looks at the user's input.
_SLICE_SECONDS = 0.1


@bpy.app.handlers.persistent  # type: ignore[untyped-decorator]
def stop_bake(*_details: Any) -> None:
    """Undo, redo and opening a file free the scene that a bake is using."""
    Bake.wants_to_stop = True


class Bake(bpy.types.Operator):
    """Simulate the scene's frames, and put the moving sand in place of the ground"""

    bl_idname = "slipface.bake"
    bl_label = "Bake"
    bl_options: ClassVar[set[str]] = {"UNDO"}

    preview: bpy.props.BoolProperty(description="With fewer cells", options={"SKIP_SAVE"})
    resume: bpy.props.BoolProperty(description="Go on from the last bake", options={"SKIP_SAVE"})

    is_running = False
    wants_to_stop = False

    @classmethod
    def poll(cls, _context: Any) -> bool:
        return not Bake.is_running

    @classmethod
    def description(cls, _context: Any, properties: Any) -> str:
        if properties.resume:
            return "Go on from the last bake, if it was stopped or the range is now longer"
        return "A quick bake, with a third of the cells along each side" if properties.preview else ""

    def _begin(self, context: Any) -> None:
        self._scene = context.scene
        self._scene.slipface.error = self._scene.slipface.warning = ""
        program = context.preferences.addons[__package__].preferences.program
        self._steps = bake(context.scene, context.view_layer, program, self.preview, self.resume)
        self._timer = None
        context.window_manager.slipface_progress = 0
        Bake.is_running, Bake.wants_to_stop = True, False

    def _work(self, context: Any) -> set[str]:
        """Goes on for a slice of time."""
        outcome = {"CANCELLED"}
        try:
            until = time.monotonic() + _SLICE_SECONDS
            while not Bake.wants_to_stop:
                share, is_waiting = next(self._steps)
                context.window_manager.slipface_progress = 100 * share
                if is_waiting or time.monotonic() > until:
                    outcome = {"RUNNING_MODAL"}
                    break
        except StopIteration:
            outcome = {"FINISHED"}
        except (BakeError, OSError, ReferenceError) as error:
            gone = "An object was removed during the bake.\nBake again."
            self._scene.slipface.error = gone if isinstance(error, ReferenceError) else str(error)
            self.report({"WARNING"}, self._scene.slipface.error)
        finally:
            if outcome != {"RUNNING_MODAL"}:
                self.cancel(context)
        return outcome

    def cancel(self, context: Any) -> None:
        Bake.is_running = False
        if self._timer is not None:
            context.window_manager.event_timer_remove(self._timer)
        self._steps.close()

    def execute(self, context: Any) -> set[str]:
        """For scripts, which wait for it."""
        self._begin(context)
        while (outcome := self._work(context)) == {"RUNNING_MODAL"}:
            time.sleep(0.01)
        return outcome

    def invoke(self, context: Any, _event: Any) -> set[str]:
        self._begin(context)
        self._timer = context.window_manager.event_timer_add(0.05, window=context.window)
        context.window_manager.modal_handler_add(self)
        return {"RUNNING_MODAL"}

    def modal(self, context: Any, event: Any) -> set[str]:
        Bake.wants_to_stop |= event.type == "ESC"
        if event.type != "TIMER":
            return {"PASS_THROUGH"}
        for area in context.screen.areas:
            area.tag_redraw()
        return self._work(context)


class Cancel(bpy.types.Operator):
    """Stop the bake, and go on showing the one before it"""

    bl_idname = "slipface.cancel"
    bl_label = "Cancel"

    def execute(self, _context: Any) -> set[str]:
        Bake.wants_to_stop = True
        return {"FINISHED"}
