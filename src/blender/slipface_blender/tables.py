"""Points that differ from frame to frame, kept in pictures so that geometry nodes can read them.

Pixel 0 of a table has the count of its points and of its rows. Each point then has a pixel for each field.
"""

from pathlib import Path
from typing import Any

import bpy
import numpy as np

from .frame_nodes import FrameNodes
from .grid import Reals
from .timeline import Timeline

# `rest` is in metres, for the shader. `state` is a radius, the wetness, and how disturbed the sand is.
FIELDS = ("position", "velocity", "tint", "rest", "state")
_WIDTH = 1024


def write_table(path: Path, points: Reals) -> None:
    """`points` is N by FIELDS by 3."""
    values = points.reshape(-1, 3)
    rows = len(values) // _WIDTH + 1
    pixels = np.zeros((rows * _WIDTH, 4), np.float32)
    pixels[:, 3] = 1
    pixels[0, :2], pixels[1 : 1 + len(values), :3] = (len(points), rows), values
    image = bpy.data.images.new("table", _WIDTH, rows, float_buffer=True, is_data=True)
    try:
        image.pixels.foreach_set(pixels.ravel())
        image.filepath_raw, image.file_format = str(path), "OPEN_EXR"
        image.save()
    finally:
        bpy.data.images.remove(image)


class TableNodes(FrameNodes):
    def __init__(self, name: str, first: Path, time: Timeline) -> None:
        super().__init__(name, first, time)
        self.count, self._rows, _ = self.split(self.pixel(self.join(1e-6, 1e-6)))

    def field(self, name: str) -> Any:
        """For the point of the present index."""
        number = self.math(
            "MULTIPLY_ADD", self.result("GeometryNodeInputIndex"), len(FIELDS), 1 + FIELDS.index(name)
        )
        row = self.math("FLOOR", self.math("DIVIDE", number, _WIDTH))
        middle = self.vectors("ADD", self.join(self.math("MODULO", number, _WIDTH), row), (0.5, 0.5, 0))
        return self.pixel(self.vectors("DIVIDE", middle, self.join(_WIDTH, self._rows, 1)))

    def position(self) -> Any:
        return self.vectors("MULTIPLY_ADD", self.field("velocity"), self.seconds, self.field("position"))

    def with_attributes(self, geometry: Any) -> Any:
        for name in ("tint", "rest", "state"):
            inputs = {"Geometry": geometry, "Name": name, "Value": self.field(name)}
            geometry = self.result("GeometryNodeStoreNamedAttribute", inputs, data_type="FLOAT_VECTOR")
        return geometry

    def finish(self, geometry: Any, material: Any) -> Any:
        """Returns an object that shows it."""
        shaded = self.result("GeometryNodeSetMaterial", {"Geometry": geometry, "Material": material})
        made = bpy.data.objects.new(self.tree.name, bpy.data.meshes.new(self.tree.name))
        made.data.materials.append(material)
        self.modify(made, shaded)
        return made
