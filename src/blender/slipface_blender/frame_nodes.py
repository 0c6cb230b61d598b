"""Geometry nodes that read a sequence of pictures."""

from pathlib import Path
from typing import Any

import bpy

from .nodes import Tree, output
from .timeline import Timeline, load_sequence


class FrameNodes(Tree):
    """A group that makes something of each frame's picture. `first` is the picture of the first frame."""

    def __init__(self, name: str, first: Path, time: Timeline) -> None:
        super().__init__(bpy.data.node_groups.new(name, "GeometryNodeTree"))
        if hasattr(self.tree, "interface"):
            for way in ("INPUT", "OUTPUT"):
                self.tree.interface.new_socket("Geometry", in_out=way, socket_type="NodeSocketGeometry")
        else:
            for sockets in (self.tree.inputs, self.tree.outputs):
                sockets.new("NodeSocketGeometry", "Geometry")
        self._image = load_sequence(first)
        frame = output(self.node("GeometryNodeInputSceneTime"), "Frame")
        now = self.math("MULTIPLY_ADD", frame, time.stretch, -time.frames[0])
        now = self.math("MINIMUM", self.math("MAXIMUM", now, -0.5), len(time.frames) - 0.501)
        self._file = self.math("FLOOR", self.math("ADD", now, 0.5))
        # Since the time of the picture. Motion blur looks between frames.
        self.seconds = self.math("DIVIDE", self.math("SUBTRACT", now, self._file), time.rate)

    def pixel(self, place: Any) -> Any:
        inputs = {"Image": self._image, "Vector": place, "Frame": self._file}
        return self.result("GeometryNodeImageTexture", inputs, interpolation="Closest", extension="EXTEND")

    def modify(self, thing: Any, geometry: Any) -> None:
        """Gives an object a modifier whose result is `geometry`."""
        self.node("NodeGroupOutput", {0: geometry})
        self.arrange()
        thing.modifiers.new("Sand", "NODES").node_group = self.tree
