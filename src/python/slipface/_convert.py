"""From Python's values to the library's. Whatever cannot be passed safely is refused here, by its keyword."""

import numbers
import operator
import os
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _library
from .errors import KeywordError
from .values import Mesh

_LARGEST_COUNT = 2**31 - 1
# Past this the library refuses a map, so it is not worth copying.
_LONGEST_SIDE = 2**16


def is_path(value: object) -> bool:
    return isinstance(value, str | bytes | os.PathLike)


def to_bytes(keyword: str, value: Any) -> bytes:
    if not is_path(value):
        raise KeywordError(f"{keyword} takes text or a path, not {type(value).__name__}.")
    encoded = os.fsencode(value)
    if b"\0" in encoded:
        raise ValueError(f"{keyword} holds a null character.\nTake it out.")
    return encoded


def to_text(keyword: str, value: object, separator: bytes = b",") -> bytes:
    """As the command line would have it."""
    if isinstance(value, np.ndarray) and value.ndim <= 1:
        value = value.tolist()
    if isinstance(value, tuple | list):
        return separator.join(to_text(keyword, part) for part in value)
    if is_path(value):
        return to_bytes(keyword, value)
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise KeywordError(f"{keyword} takes numbers or text, not {type(value).__name__}.")
    return (str(value) if isinstance(value, numbers.Integral) else repr(float(value))).encode()


def to_count(keyword: str, value: Any) -> int:
    try:
        count = operator.index(value)
    except TypeError:
        raise KeywordError(f"{keyword} takes a whole number, not {type(value).__name__}.") from None
    if not 0 <= count <= _LARGEST_COUNT:
        raise ValueError(
            f"{keyword} {count} is out of range.\nGive 0 or more, and no more than there can be."
        )
    return count


def to_numbers(keyword: str, value: object, kinds: str = "biuf") -> NDArray[Any]:
    """The masked cells of a masked array become NaN."""
    try:
        array = np.asarray(value)
    except (TypeError, ValueError) as error:
        raise KeywordError(f"{keyword} is no array: {error}") from None
    if array.dtype.kind not in kinds and array.size > 0:
        wanted = "real" if "f" in kinds else "whole"
        raise KeywordError(f"{keyword} takes an array of {wanted} numbers, not of {array.dtype}.")
    return (
        np.where(value.mask, np.nan, array)
        if isinstance(value, np.ma.MaskedArray) and "f" in kinds
        else array
    )


def to_picture(keyword: str, value: object, channels: bool = False) -> NDArray[Any]:
    array = to_numbers(keyword, value)
    fits = array.ndim == 2 or (channels and array.ndim == 3)
    if not fits or array.size == 0 or max(array.shape) > _LONGEST_SIDE:
        raise ValueError(
            f"{keyword} has the shape {array.shape}.\nGive rows by columns, neither empty nor vast."
        )
    return array


def to_map(keyword: str, value: object) -> _library.Map:
    is_color = "color" in keyword
    array = to_picture(keyword, value, is_color)
    if is_color:
        if array.shape[2:] != (3,) or array.dtype.kind != "f":
            raise ValueError(
                f"{keyword} has the shape {array.shape} and holds {array.dtype}.\n"
                "Give rows by columns by 3 floats, in linear RGB."
            )
        array = array.reshape(len(array), -1)
    is_short = array.dtype.kind == "f" and array.itemsize <= 4
    array = np.ascontiguousarray(array, np.float32 if is_short else np.float64)
    made = _library.Map(array.ctypes.data, array.shape[1], array.shape[0], array.itemsize)
    made.keeps_alive = array
    return made


def to_mesh(mesh: Mesh) -> _library.Mesh:
    vertices = to_numbers("collider's vertices", mesh.vertices)
    triangles = to_numbers("collider's triangles", mesh.triangles, "iu")
    for name, array in (("vertices", vertices), ("triangles", triangles)):
        if array.size > 0 and (array.ndim != 2 or array.shape[1] != 3):
            raise ValueError(f"collider's {name} have the shape {array.shape}.\nGive N by 3.")
    if triangles.size > 0 and not 0 <= triangles.min() <= triangles.max() < len(vertices):
        raise ValueError("collider has a triangle without its vertex.\nCount vertices from 0.")
    vertices = np.ascontiguousarray(vertices, np.float64)
    triangles = np.ascontiguousarray(triangles, np.int32)
    made = _library.Mesh(vertices.ctypes.data, triangles.ctypes.data, vertices.size // 3, triangles.size // 3)
    made.keeps_alive = vertices, triangles
    return made


def to_point(keyword: str, value: object, count: int = 3) -> tuple[float, ...]:
    array = to_numbers(keyword, value)
    if array.shape != (count,):
        raise ValueError(
            f"{keyword} has the shape {array.shape}.\nGive {'three' if count == 3 else count} numbers."
        )
    return tuple(float(part) for part in array)


def to_window(value: Any, whole: _library.Window) -> _library.Window:
    if value is None:
        return whole
    numbers = to_numbers("window", value, "iu")
    if numbers.shape != (4,):
        raise ValueError(f"window has the shape {numbers.shape}.\nGive its left, top, width and height.")
    left, top, width, height = numbers.tolist()
    if not (0 <= left < left + width <= whole.width and 0 <= top < top + height <= whole.height):
        raise ValueError(
            f"window {left, top, width, height} does not lie within the {whole.width}x{whole.height} map.\n"
            "Give its left, top, width and height in cells."
        )
    return _library.Window(left, top, width, height)


def each_of(keyword: str, value: Any) -> list[Any]:
    """The colliders or the balls in a value that may be one, or a list of them."""
    if keyword in ("ball", "collider_mass") and isinstance(value, np.ndarray):
        value = value.tolist()
    if not isinstance(value, list | tuple):
        return [value]
    if keyword == "collider_mass":
        return list(value)
    first = value[0] if value else None
    is_row = isinstance(first, list | tuple) and len(first) > 0 and isinstance(first[0], numbers.Real)
    is_one = isinstance(first, numbers.Real) or (keyword != "ball" and is_row)
    return [value] if is_one else list(value)
