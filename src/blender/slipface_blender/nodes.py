"""Builds trees of nodes from expressions, in every version of Blender that the add-on supports."""

from typing import Any

import bpy

_COLUMN_WIDTH, _ROW_HEIGHT = 220, 240


def _shown(sockets: Any) -> list[Any]:
    """Before Blender 4, a node has a hidden socket of the same name for each type of data."""
    return [socket for socket in sockets if socket.enabled]


def _named(sockets: Any, name: str) -> Any:
    """A socket's identifier stays when a version of Blender renames it."""
    return {key: socket for socket in _shown(sockets) for key in (socket.identifier, socket.name)}[name]


def output(node: Any, name: str) -> Any:
    return _named(node.outputs, name)


class Tree:
    def __init__(self, tree: Any) -> None:
        self.tree = tree

    def node(self, kind: str, inputs: dict[Any, Any] | None = None, **properties: Any) -> Any:
        """`inputs` are sockets or values, by the name or the number of the input."""
        node = self.tree.nodes.new(kind)
        for name, value in properties.items():
            setattr(node, name, value)
        self.connect(node, inputs or {})
        return node

    def connect(self, node: Any, inputs: dict[Any, Any]) -> None:
        for key, value in inputs.items():
            socket = _shown(node.inputs)[key] if isinstance(key, int) else _named(node.inputs, key)
            if isinstance(value, bpy.types.NodeSocket):
                self.tree.links.new(value, socket)
            else:
                socket.default_value = value

    def result(self, kind: str, inputs: dict[Any, Any] | None = None, **properties: Any) -> Any:
        """The first output of a new node."""
        return _shown(self.node(kind, inputs, **properties).outputs)[0]

    def math(self, operation: str, *values: Any) -> Any:
        return self.result("ShaderNodeMath", dict(enumerate(values)), operation=operation)

    def vectors(self, operation: str, *values: Any) -> Any:
        return self.result("ShaderNodeVectorMath", dict(enumerate(values)), operation=operation)

    def split(self, vector: Any) -> list[Any]:
        return list(self.node("ShaderNodeSeparateXYZ", {0: vector}).outputs)

    def join(self, *values: Any) -> Any:
        return self.result("ShaderNodeCombineXYZ", dict(enumerate(values)))

    def value(self, label: str, number: float) -> Any:
        """A setting that an artist may want to find."""
        socket = self.result("ShaderNodeValue", label=label, name=label)
        socket.default_value = number
        return socket

    def arrange(self) -> None:
        """Puts each node to the left of all that use it."""
        columns = dict.fromkeys(self.tree.nodes, 0)
        links = [(link.from_node, link.to_node) for link in self.tree.links]
        for _ in columns:
            for source, user in links:
                columns[source] = max(columns[source], columns[user] + 1)
        rows: dict[int, int] = {}
        for node, column in columns.items():
            rows[column] = rows.get(column, -1) + 1
            node.location = -_COLUMN_WIDTH * column, -_ROW_HEIGHT * rows[column]
