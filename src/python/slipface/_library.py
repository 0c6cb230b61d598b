"""slipface.h, for ctypes. Every call releases the GIL."""

import ctypes
import os
import shutil
import sys
import sysconfig
from ctypes import POINTER, c_char_p, c_double, c_int, c_int32, c_int64, c_size_t, c_void_p
from pathlib import Path
from typing import Any


class Map(ctypes.Structure):
    _fields_ = (("values", c_void_p), ("width", c_int32), ("height", c_int32), ("value_bytes", c_int32))


class Mesh(ctypes.Structure):
    _fields_ = (
        ("vertices", c_void_p),
        ("triangles", c_void_p),
        ("vertex_count", c_size_t),
        ("triangle_count", c_size_t),
    )


class Window(ctypes.Structure):
    _fields_ = (("left", c_int32), ("top", c_int32), ("width", c_int32), ("height", c_int32))


class Status(ctypes.Structure):
    _fields_ = (
        ("width", c_int32),
        ("height", c_int32),
        ("cell_width", c_double),
        ("cell_depth", c_double),
        ("frame", c_int32),
        ("balls", c_int32),
        ("steps", c_int64),
    )


class Ledger(ctypes.Structure):
    _fields_ = (("volumes", c_double * 5), ("quanta", c_int64 * 4))


class Ball(ctypes.Structure):
    _fields_ = (("position", c_double * 3), ("velocity", c_double * 3))


class Pose(ctypes.Structure):
    _fields_ = (("position", c_double * 3), ("quaternion", c_double * 4), ("stiffness", c_double))


class Force(ctypes.Structure):
    _fields_ = (("wrench", c_double * 6), ("lift", c_double))


# What follows the job, in each function that takes one and returns a code.
_ARGUMENTS: dict[str, list[Any]] = {
    "options": [POINTER(c_char_p)],
    "set": [c_char_p, c_char_p],
    "set_map": [c_char_p, POINTER(Map)],
    "add_mesh": [POINTER(Mesh)],
    "animate": [c_char_p],
    "start": [],
    "get_status": [POINTER(Status)],
    "get_window": [c_char_p, POINTER(Window), c_void_p, c_size_t],
    "advance": [c_int32],
    "change_map": [c_char_p, c_size_t, POINTER(Map)],
    "change_mesh": [c_size_t, POINTER(Mesh)],
    "mark_changes": [],
    "undo_changes": [],
    "set_pose": [c_size_t, POINTER(Pose)],
    "get_force": [c_size_t, POINTER(Force)],
    "get_collider_count": [POINTER(c_size_t)],
    "get_ball": [c_size_t, POINTER(Ball)],
    "set_ball": [c_size_t, POINTER(Ball)],
    "get_ledger": [POINTER(Ledger)],
    "get_carried": [POINTER(c_double)],
    "get_grains": [c_void_p, c_size_t, POINTER(c_size_t)],
    "get_grain_colors": [c_void_p, c_size_t, POINTER(c_int64)],
    "is_at_rest": [POINTER(c_int32)],
    "save": [c_char_p],
    "load": [c_char_p],
    "write": [c_char_p, c_void_p, c_int32, c_int32, c_int32],
    "write_layer": [c_char_p, c_void_p, c_char_p],
    "get_place": [POINTER(c_char_p)],
    "set_place": [c_char_p],
}


def _load() -> ctypes.CDLL:
    ending = {"win32": "dll", "darwin": "dylib"}.get(sys.platform, "so")
    try:
        found = ctypes.CDLL(str(Path(__file__).with_name(f"libslipface.{ending}")))
    except OSError as error:
        raise ImportError(
            f"slipface cannot load its library: {error}.\nInstall the system packages that it names."
        ) from None
    # The library starts these programs to read USD and to build kernels, and an environment's scripts need
    # not be on the PATH.
    for variable, name in (("SLIPFACE_USD_READER", "slipface-usd"), ("SLIPFACE_PROGRAM", "slipface")):
        if program := shutil.which(name, path=sysconfig.get_path("scripts")):
            os.environ.setdefault(variable, program)
    for name, arguments in _ARGUMENTS.items():
        getattr(found, f"slipface_{name}").argtypes = [c_void_p, *arguments]
    found.slipface_create.argtypes = [c_char_p, POINTER(c_void_p)]
    found.slipface_get_channels.argtypes = [c_char_p, POINTER(c_int32)]
    found.slipface_stop.argtypes = [c_void_p, c_int]
    found.slipface_destroy.argtypes = found.slipface_take_warning.argtypes = [c_void_p]
    found.slipface_stop.restype = found.slipface_destroy.restype = None
    found.slipface_version.restype = found.slipface_error.restype = c_char_p
    found.slipface_take_warning.restype = c_char_p
    return found


library = _load()
