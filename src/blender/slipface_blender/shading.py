"""How each material looks. Its grain is looked up through the rest layers, so it travels with the sand."""

from collections.abc import Callable
from typing import Any, NamedTuple

import bpy

from .nodes import Tree, output

Color = tuple[float, float, float]


class Look(NamedTuple):
    color: Color
    roughness: float
    # The width of a grain in metres, and how much the grains differ in brightness.
    grain: float
    speckle: float
    # How much darker it is once it has been disturbed.
    darkening: float = 0.14


# By the names that the program's --material takes.
LOOKS = {
    "dry-sand": Look((0.52, 0.36, 0.20), 0.9, 0.001, 0.75),
    "damp-sand": Look((0.23, 0.15, 0.08), 0.55, 0.001, 0.75),
    "gravel": Look((0.24, 0.22, 0.19), 0.8, 0.012, 1.4),
    "scree": Look((0.20, 0.19, 0.18), 0.85, 0.08, 1.2),
    "snow": Look((0.82, 0.85, 0.90), 0.5, 0.002, 0.1, darkening=0),
    "wheat": Look((0.54, 0.33, 0.11), 0.55, 0.005, 0.7),
}
# In grains. Clumps keep the surface from looking smooth where single grains are too small to see.
_CLUMP = 7
# Wet ground is darker and glossier by these shares.
_WET_DARKENING, _WET_GLOSS = 0.56, 0.5


def grain_of(settings: Any) -> float:
    return float(settings.grain_size or LOOKS[settings.material].grain)


class _Shader(Tree):
    def __init__(self, name: str, look: Look, grain: float) -> None:
        self.material = bpy.data.materials.new(name)
        self.material.diffuse_color = (*look.color, 1)
        if self.material.node_tree is None:
            self.material.use_nodes = True
        super().__init__(self.material.node_tree)
        self.look = look
        self.grain = self.value("Grain size in metres", grain)

    def attribute(self, name: str, kind: str) -> Any:
        return output(self.node("ShaderNodeAttribute", attribute_name=name), kind)

    def plain_color(self) -> Any:
        socket = self.result("ShaderNodeRGB", label="Colour")
        socket.default_value = (*self.look.color, 1)
        return socket

    def pattern(self, metres: Any) -> Any:
        """A grain's brightness, its height, and that of its clump. Each is 0 on average."""
        scale = self.math("DIVIDE", 1, self.grain)
        grains = self.node("ShaderNodeTexVoronoi", {"Vector": metres, "Scale": scale})
        clumps = {"Vector": metres, "Scale": self.math("DIVIDE", scale, _CLUMP), "Detail": 1.5}
        values = self.join(
            self.split(output(grains, "Color"))[0],
            self.math("SUBTRACT", 1, output(grains, "Distance")),
            self.result("ShaderNodeTexNoise", clumps),
        )
        return self.vectors("SUBTRACT", values, (0.5, 0.47, 0.5))

    def less(self, value: Any, share: float, where: Any) -> Any:
        return self.math("MULTIPLY", value, self.math("MULTIPLY_ADD", where, -share, 1))

    def finish(self, pattern: Any, color: Any, wet: Any, disturbed: Any, metres: float) -> Any:
        shade, height, clump = self.split(pattern)
        mottle = self.math("MULTIPLY_ADD", clump, 0.45, shade)
        brightness = self.math("MULTIPLY_ADD", mottle, self.look.speckle, 1)
        brightness = self.less(self.less(brightness, _WET_DARKENING, wet), self.look.darkening, disturbed)
        # Ground that has been worked is lumpy, where the wind has left it smooth.
        lumps = self.math(
            "MULTIPLY", clump, self.math("MULTIPLY_ADD", disturbed, 0.45 * _CLUMP, 0.2 * _CLUMP)
        )
        relief = {
            "Height": self.math("MULTIPLY_ADD", height, 0.4, lumps),
            "Distance": self.math("DIVIDE", self.grain, metres),
        }
        surface = next(node for node in self.tree.nodes if node.type == "BSDF_PRINCIPLED")
        self.connect(
            surface,
            {
                "Base Color": self.vectors("SCALE", color, brightness),
                "Roughness": self.less(self.look.roughness, _WET_GLOSS, wet),
                "Normal": self.result("ShaderNodeBump", relief),
            },
        )
        self.arrange()
        return self.material


class Shading(NamedTuple):
    name: str
    # These are in metres: a grain, and one of Blender's units.
    grain: float
    metres: float
    has_color: bool

    def of_ground(self, size: tuple[float, float], show: Callable[[Any, str], None]) -> Any:
        """`size` is the map's, in metres. `show` gives an image node the frames of a layer."""
        shader = _Shader(self.name, LOOKS[self.name], self.grain)

        def layer(name: str) -> Any:
            node = shader.node("ShaderNodeTexImage", extension="EXTEND", label=name)
            show(node, name)
            return node.outputs[0]

        # With the height as a third coordinate, a steep wall does not stretch the grain either.
        height = shader.vectors(
            "MULTIPLY", output(shader.node("ShaderNodeTexCoord"), "Object"), (0, 0, self.metres)
        )
        total, squares = (0, 0, 0), 0
        for index, name in enumerate(("rest", "rest2")):
            rest = layer(name)
            weight = shader.split(rest)[2]
            place = shader.vectors(
                "MULTIPLY_ADD", rest, (*size, 0), shader.vectors("ADD", height, (0, 0, index))
            )
            total = shader.vectors("MULTIPLY_ADD", shader.pattern(place), weight, total)
            squares = shader.math("MULTIPLY_ADD", weight, weight, squares)
        # A plain blend of two patterns would lose contrast half way.
        pattern = shader.vectors("SCALE", total, shader.math("INVERSE_SQRT", squares))
        color = layer("color") if self.has_color else shader.plain_color()
        return shader.finish(pattern, color, shader.attribute("wet", "Fac"), layer("disturbed"), self.metres)

    def of_loose_sand(self) -> Any:
        """For what has left the ground, whose points have the attributes of loose.py."""
        shader = _Shader(f"loose {self.name}", LOOKS[self.name], self.grain)
        color = shader.attribute("tint", "Vector") if self.has_color else shader.plain_color()
        _, wet, disturbed = shader.split(shader.attribute("state", "Vector"))
        return shader.finish(
            shader.pattern(shader.attribute("rest", "Vector")), color, wet, disturbed, self.metres
        )
