"""What the user chooses."""

from typing import Any

import bpy
from bpy.props import EnumProperty, FloatProperty, IntProperty, PointerProperty, StringProperty

from .shading import LOOKS


def _can_be_ground(_settings: Any, candidate: Any) -> bool:
    return bool(candidate.type == "MESH" and "slipface_folder" not in candidate)


# Blender 4.2 as a Python module, which has no program file and no picker, crashes at exit over such a filter.
_GROUND_FILTER = {"poll": _can_be_ground} if bpy.app.binary_path else {}


class Preferences(bpy.types.AddonPreferences):
    bl_idname = __package__

    program: StringProperty(
        name="Program", description="The slipface program, if it is not on the PATH", subtype="FILE_PATH"
    )

    def draw(self, _context: Any) -> None:
        self.layout.prop(self, "program")


class Settings(bpy.types.PropertyGroup):
    ground: PointerProperty(
        name="Ground",
        description="The mesh whose top becomes sand",
        type=bpy.types.Object,
        **_GROUND_FILTER,
    )
    colliders: PointerProperty(
        name="Touching", description="The objects that press into the sand", type=bpy.types.Collection
    )
    material: EnumProperty(
        name="Material", items=[(name, name.replace("-", " ").capitalize(), "") for name in LOOKS]
    )
    resolution: IntProperty(
        name="Cells", description="Along the ground's longer side", default=256, min=16, max=4096
    )
    depth: FloatProperty(
        name="Depth",
        description="Of the sand over rock; 0 for no rock",
        subtype="DISTANCE",
        unit="LENGTH",
        min=0,
    )
    folder: StringProperty(
        name="Folder",
        description="Where the frames are kept",
        subtype="DIR_PATH",
        default="//slipface",
        options={"PATH_SUPPORTS_BLEND_RELATIVE"} if bpy.app.version >= (4, 5, 0) else set(),
    )
    result: PointerProperty(type=bpy.types.Object)
    # Of the last bake.
    error: StringProperty()
    warning: StringProperty()
