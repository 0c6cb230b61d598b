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

_CLASSES = (settings.Preferences, settings.Settings, operators.Bake, operators.Cancel, panel.Panel)


def register() -> None:
    for each in _CLASSES:
        bpy.utils.register_class(each)
    bpy.types.Scene.slipface = bpy.props.PointerProperty(type=settings.Settings)
    bpy.types.WindowManager.slipface_progress = bpy.props.FloatProperty(
        name="Baking", subtype="PERCENTAGE", min=0, max=100, precision=0
    )


def unregister() -> None:
    operators.Bake.wants_to_stop = True
    del bpy.types.WindowManager.slipface_progress
    del bpy.types.Scene.slipface
    for each in reversed(_CLASSES):
        bpy.utils.unregister_class(each)
