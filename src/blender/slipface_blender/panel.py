"""The panel in the 3D view's sidebar."""

import textwrap
from typing import Any, ClassVar

import bpy

from .grid import HAS_SURFACE
from .inputs import PAINTS
from .operators import Bake, Cancel

_PIXELS_A_LETTER = 7


class _InSidebar:
    bl_space_type = "VIEW_3D"
    bl_region_type = "UI"
    bl_category = "Sand"


class Panel(_InSidebar, bpy.types.Panel):
    bl_idname = "SLIPFACE_PT_bake"
    bl_label = "slipface"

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
            row = self.layout.row(align=True)
            row.operator(Bake.bl_idname, text="Preview").preview = True
            row.operator(Bake.bl_idname, icon="PHYSICS")
            if settings.last_bake:
                row.operator(Bake.bl_idname, text="Go on").resume = True

        width = context.region.width / context.preferences.system.ui_scale if context.region else 300
        for message, is_error in ((settings.error, True), (settings.warning, False)):
            if not message:
                continue
            box = self.layout.box().column(align=True)
            box.alert = is_error
            for paragraph in message.splitlines():
                for line in textwrap.wrap(paragraph, max(20, int(width / _PIXELS_A_LETTER) - 4)):
                    box.label(text=line, translate=False)


class _Section(_InSidebar):
    bl_parent_id = Panel.bl_idname
    bl_options: ClassVar[set[str]] = {"DEFAULT_CLOSED"}
    layout: Any

    def show(self, settings: Any, *names: str, switch: str = "") -> None:
        """With a `switch`, that comes first and turns the others on."""
        self.layout.enabled = not Bake.is_running
        if switch:
            self.layout.prop(settings, switch)
        column = self.layout.column()
        column.active = not switch or getattr(settings, switch)
        for name in names:
            column.prop(settings, name)


class MaterialPanel(_Section, bpy.types.Panel):
    bl_idname = "SLIPFACE_PT_material"
    bl_label = "Material"

    def draw(self, context: Any) -> None:
        self.show(context.scene.slipface, "angle", "cohesion", "packing", switch="use_own_material")
        self.show(context.scene.slipface, "spray", "use_grains", "grain_size")


class PaintPanel(_Section, bpy.types.Panel):
    bl_idname = "SLIPFACE_PT_paint"
    bl_label = "Painted on the ground"

    def draw(self, context: Any) -> None:
        settings = context.scene.slipface
        for name in PAINTS if settings.ground and settings.ground.type == "MESH" else ():
            ground, column = settings.ground, self.layout.column(align=True)
            source = (ground.data, "color_attributes") if name == "color" else (ground, "vertex_groups")
            column.prop_search(settings, f"{name}_paint", *source)
            column.prop(settings, f"{name}_image", text=" ")
        self.show(settings, "color_below", switch="use_color_below")


class MassPanel(_Section, bpy.types.Panel):
    bl_idname = "SLIPFACE_PT_mass"
    bl_label = "Masses in kg"

    def draw(self, context: Any) -> None:
        self.layout.enabled = not Bake.is_running
        colliders = context.scene.slipface.colliders
        for each in colliders.all_objects if colliders else ():
            if each.type in HAS_SURFACE or each.is_instancer:
                self.layout.prop(each, "slipface_mass", text=each.name, translate=False)


class TimePanel(_Section, bpy.types.Panel):
    bl_idname = "SLIPFACE_PT_time"
    bl_label = "Time"

    def draw(self, context: Any) -> None:
        self.show(context.scene.slipface, "frame_start", "frame_end", switch="use_own_range")
        self.show(context.scene.slipface, "time_scale", "ground_moves", "heal")


PANELS = (Panel, MaterialPanel, MassPanel, PaintPanel, TimePanel)
