"""How each material looks. Its grain is looked up through the uv layer, so it travels with the sand."""

from typing import Any, NamedTuple

import bpy


class Look(NamedTuple):
    dark: tuple[float, float, float]
    light: tuple[float, float, float]
    roughness: float
    # In cells.
    grain: float


# By the names that the program's --material takes.
LOOKS = {
    "dry-sand": Look((0.42, 0.26, 0.12), (0.66, 0.46, 0.24), 0.9, 0.6),
    "damp-sand": Look((0.17, 0.11, 0.06), (0.30, 0.20, 0.11), 0.6, 0.6),
    "gravel": Look((0.09, 0.08, 0.07), (0.42, 0.39, 0.34), 0.8, 1.5),
    "scree": Look((0.08, 0.08, 0.08), (0.33, 0.32, 0.30), 0.85, 2.5),
    "snow": Look((0.80, 0.83, 0.88), (0.92, 0.93, 0.95), 0.5, 0.6),
    "wheat": Look((0.38, 0.20, 0.05), (0.70, 0.47, 0.17), 0.55, 1.0),
}


def make_material(name: str, cells: tuple[int, int], cell_side: float) -> tuple[Any, Any]:
    """The material, and its node that wants the uv layer."""
    look = LOOKS[name]
    material = bpy.data.materials.new(name)
    material.diffuse_color = (*look.light, 1)
    if material.node_tree is None:
        material.use_nodes = True
    tree = material.node_tree
    surface = next(node for node in tree.nodes if node.type == "BSDF_PRINCIPLED")
    surface.inputs["Roughness"].default_value = look.roughness

    def add(kind: str, column: int, row: int = 0) -> Any:
        node = tree.nodes.new(f"ShaderNode{kind}")
        node.location = surface.location.x - 300 * column, surface.location.y - 300 * row
        return node

    places = add("TexImage", 4)
    places.extension = "EXTEND"
    scaled = add("VectorMath", 3)
    scaled.operation = "MULTIPLY"
    scaled.inputs[1].default_value = (*cells, 1)
    noise = add("TexNoise", 2)
    noise.noise_dimensions = "2D"
    noise.inputs["Scale"].default_value = 1 / look.grain
    ramp = add("ValToRGB", 1)
    for stop, place, colour in zip(
        ramp.color_ramp.elements, (0.25, 0.75), (look.dark, look.light), strict=True
    ):
        stop.position, stop.color = place, (*colour, 1)
    bump = add("Bump", 1, 1)
    bump.inputs["Distance"].default_value = 0.15 * look.grain * cell_side

    tree.links.new(places.outputs[0], scaled.inputs[0])
    tree.links.new(scaled.outputs[0], noise.inputs["Vector"])
    tree.links.new(noise.outputs[0], ramp.inputs[0])
    tree.links.new(noise.outputs[0], bump.inputs["Height"])
    tree.links.new(ramp.outputs[0], surface.inputs["Base Color"])
    tree.links.new(bump.outputs[0], surface.inputs["Normal"])
    return material, places
