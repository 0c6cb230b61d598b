"""The panel in the 3D view's sidebar."""

import textwrap
from typing import Any

import bpy

from .operators import Bake, Cancel

_PIXELS_A_LETTER = 7


class Panel(bpy.types.Panel):
    bl_idname = "SLIPFACE_PT_bake"
    bl_label = "slipface"
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Sand"

    def draw(self, context: Any) -> None:
        settings = context.scene.slipface
        choices = self.layout.column()
        choices.enabled = not Bake.is_running
        for name in ("ground", "colliders", "material", "resolution", "depth", "folder"):
            choices.prop(settings, name)
        if Bake.is_running:
            row = self.layout.row()
            bar = row.column()
            bar.enabled = False
            bar.prop(context.window_manager, "slipface_progress", slider=True)
            row.operator(Cancel.bl_idname, icon="CANCEL")
        else:
            self.layout.operator(Bake.bl_idname, icon="PHYSICS")

        width = context.region.width / context.preferences.system.ui_scale if context.region else 300
        for message, is_error in ((settings.error, True), (settings.warning, False)):
            if not message:
                continue
            box = self.layout.box().column(align=True)
            box.alert = is_error
            for paragraph in message.splitlines():
                for line in textwrap.wrap(paragraph, max(20, int(width / _PIXELS_A_LETTER) - 4)):
                    box.label(text=line, translate=False)
