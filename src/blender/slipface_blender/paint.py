"""What has been painted on the ground: in a vertex group, an attribute or a picture."""

from typing import Any

import numpy as np

from .errors import BakeError
from .grid import Reals, values_of


def linear_of_srgb(values: Reals) -> Reals:
    return np.asarray(np.where(values <= 0.04045, values / 12.92, ((values + 0.055) / 1.055) ** 2.4))


def _on_corners(ground: Any, name: str) -> Reals:
    """Three values for each corner of each face of an evaluated object."""
    mesh = ground.data
    vertex_of_corner = values_of(mesh.loops, "vertex_index", 1, np.int32).ravel()
    if name in ground.vertex_groups:
        index = ground.vertex_groups[name].index
        weights = [
            sum(each.weight for each in vertex.groups if each.group == index) for vertex in mesh.vertices
        ]
        return np.repeat(np.array(weights, np.float64)[vertex_of_corner, None], 3, axis=1)
    attribute = mesh.attributes.get(name)
    if (
        attribute is None
        or attribute.domain not in ("POINT", "CORNER")
        or not attribute.data_type.endswith(("FLOAT", "COLOR"))
    ):
        raise BakeError(
            f"{ground.name} has no vertex group or colour attribute {name}.\nPick another, or none."
        )
    is_color = attribute.data_type != "FLOAT"
    values = (
        values_of(attribute.data, "color", 4)[:, :3]
        if is_color
        else values_of(attribute.data, "value", 1) * np.ones(3)
    )
    return np.asarray(values[vertex_of_corner] if attribute.domain == "POINT" else values)


def _look_up(image: Any, places: Reals, is_color: bool) -> Reals:
    """Between the four nearest pixels."""
    width, height = image.size
    if width == 0:
        raise BakeError(f"The picture {image.name} has no pixels.\nMend its path, or pick another.")
    pixels = np.empty((height, width, image.channels), np.float32)
    image.pixels.foreach_get(pixels.ravel())
    values: Reals = pixels[..., :3] if image.channels >= 3 else np.repeat(pixels[..., :1], 3, axis=2)
    if is_color and not image.is_float and not image.colorspace_settings.is_data:
        values = linear_of_srgb(values)
    exact = np.clip(np.nan_to_num(places) % 1 * (width, height) - 0.5, 0, (width - 1, height - 1))
    low, high = np.floor(exact).astype(int), np.ceil(exact).astype(int)
    across, up = np.moveaxis((exact - low)[..., None], -2, 0)
    rows = [
        values[y[..., 1], low[..., 0]] * (1 - across) + values[y[..., 1], high[..., 0]] * across
        for y in (low, high)
    ]
    return np.asarray(rows[0] * (1 - up) + rows[1] * up)


class Paint:
    """It is taken from an evaluated object, and outlasts that."""

    def __init__(self, ground: Any, name: str, image: Any, is_color: bool) -> None:
        self._image, self._is_color = image, is_color
        if image is None:
            self._corners = _on_corners(ground, name)
        elif ground.data.uv_layers.active is None:
            raise BakeError(f"{ground.name} has no UV map to lay {image.name} on.\nUnwrap it.")
        else:
            self._corners = values_of(ground.data.uv_layers.active.data, "uv", 2)

    def on_cells(self, corners: Any, weights: Reals) -> Reals:
        """Each cell has three corners, and a weight for each."""
        values = (self._corners[corners] * weights[..., None]).sum(axis=-2)
        if self._image is not None:
            values = _look_up(self._image, values, self._is_color)
        return np.asarray(np.clip(values if self._is_color else values.mean(axis=-1), 0, 1), np.float32)
