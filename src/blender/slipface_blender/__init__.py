"""Bakes sand with the slipface program, and shows it on the timeline."""

import bpy

from . import operators, panel, settings

bl_info = {
    "name": "slipface",
    "description": "Sand that slides, and keeps the tracks of what touches it",
    "blender": (3, 4, 0),
    "location": "3D View > Sidebar > Sand",
    "category": "Physics",
}

_CLASSES = (settings.Preferences, settings.Settings, operators.Bake, operators.Cancel, *panel.PANELS)
_BEFORE_SCENE_GOES = (bpy.app.handlers.undo_pre, bpy.app.handlers.redo_pre, bpy.app.handlers.load_pre)


def register() -> None:
    for each in _CLASSES:
        bpy.utils.register_class(each)
    bpy.types.Scene.slipface = bpy.props.PointerProperty(type=settings.Settings)
    bpy.types.WindowManager.slipface_progress = bpy.props.FloatProperty(
        name="Baking", subtype="PERCENTAGE", min=0, max=100, precision=0
    )
    bpy.types.Object.slipface_mass = bpy.props.FloatProperty(
        name="Mass",
        description="In kg. With one, it rises and sinks in the sand by its weight",
        min=0,
        max=1e12,
    )
    for handlers in _BEFORE_SCENE_GOES:
        handlers.append(operators.stop_bake)


def unregister() -> None:
    operators.stop_bake()
    for handlers in _BEFORE_SCENE_GOES:
        handlers.remove(operators.stop_bake)
    del bpy.types.WindowManager.slipface_progress
    del bpy.types.Scene.slipface
    del bpy.types.Object.slipface_mass
    for each in reversed(_CLASSES):
        bpy.utils.unregister_class(each)
