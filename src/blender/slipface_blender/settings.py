"""What the user chooses."""

import math
from typing import Any

import bpy
from bpy.props import (
    BoolProperty,
    EnumProperty,
    FloatProperty,
    FloatVectorProperty,
    IntProperty,
    PointerProperty,
    StringProperty,
)

from .shading import LOOKS


def _can_be_ground(_settings: Any, candidate: Any) -> bool:
    return bool(candidate.type == "MESH" and "slipface_folder" not in candidate)


# Blender 4.2 as a Python module, which has no program file and no picker, crashes at exit over such a filter.
_GROUND_FILTER = {"poll": _can_be_ground} if bpy.app.binary_path else {}


def _painted(name: str, meaning: str) -> Any:
    return StringProperty(
        name=name, description=f"A vertex group or colour attribute of the ground. {meaning}"
    )


def _pictured(name: str) -> Any:
    return PointerProperty(name=name, description="Or a picture on the ground's UV map", type=bpy.types.Image)


class Preferences(bpy.types.AddonPreferences):
    bl_idname = __package__

    program: StringProperty(
        name="Program",
        description="The slipface program. Leave it empty for the extension's own, or the one on the PATH",
        subtype="FILE_PATH",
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
    use_own_material: BoolProperty(name="Own values", description="In place of those of the material")
    angle: FloatProperty(
        name="Angle of repose",
        description="The steepest slope that stands",
        subtype="ANGLE",
        default=math.radians(34),
        min=math.radians(1),
        max=math.radians(85),
    )
    cohesion: FloatProperty(
        name="Cohesion",
        description="In pascals: 600 for damp sand, and 2000 for snow",
        min=0,
        max=1e9,
        step=1000,
    )
    packing: FloatProperty(
        name="Packing",
        description="The share of pressed ground that packs down",
        subtype="FACTOR",
        min=0,
        max=1,
    )
    spray: FloatProperty(name="Spray", description="How much sand objects throw", default=1, min=0, max=100)
    use_grains: BoolProperty(name="Grains", description="Show the sand that flies and slides", default=True)
    grain_size: FloatProperty(
        name="Grain size",
        description="For the shader, in metres; 0 for the material's",
        min=0,
        precision=4,
        step=0.1,
    )

    wetness_paint: _painted("Wetness", "0 is dry sand, and 1 is damp")
    wetness_image: _pictured("Wetness")
    color_paint: _painted("Colour", "It mixes as the sand moves")
    color_image: _pictured("Colour")
    mask_paint: _painted("Mask", "1 is free, and 0 is frozen")
    mask_image: _pictured("Mask")
    use_color_below: BoolProperty(name="Colour below", description="What is dug up has another colour")
    color_below: FloatVectorProperty(name="Below", subtype="COLOR", default=(0.3, 0.19, 0.1), min=0, max=1)

    use_own_range: BoolProperty(name="Own range", description="In place of the scene's frames")
    frame_start: IntProperty(name="Start", description="It shows the ground unmoved", default=1)
    frame_end: IntProperty(name="End", default=100)
    time_scale: FloatProperty(
        name="Time scale",
        description="How fast time passes for the sand. 0.25 suits animation in slow motion",
        default=1,
        min=0.01,
        max=100,
    )
    ground_moves: BoolProperty(name="Ground moves", description="The sand follows its animation, and slides")
    heal: FloatProperty(
        name="Heal",
        description="The seconds in which the sand returns to the ground's shape; 0 for never",
        min=0,
    )

    result: PointerProperty(type=bpy.types.Object)
    # The names of two folders: that of the last bake that began, and of the last that ended.
    last_bake: StringProperty()
    shown_bake: StringProperty()
    # Of the last bake.
    error: StringProperty()
    warning: StringProperty()
