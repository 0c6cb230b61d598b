"""A job of the library's, with Python's keywords, errors, warnings and Ctrl-C."""

import ctypes
import difflib
import functools
import json
import numbers
import os
import re
import textwrap
import threading
import warnings
import weakref
from collections.abc import Mapping
from contextlib import suppress
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from . import _convert, _library
from ._library import library
from .errors import DeviceError, KeywordError, SlipfaceWarning, UnsettledError
from .values import Heightmap, Mesh

_ERRORS = {2: ValueError, 3: DeviceError, 4: OSError, 5: UnsettledError}


def keyword_of(option: str) -> str:
    return "heights" if option == "input" else option.replace("-", "_")


def reworded(message: bytes | str) -> str:
    """With keywords in place of the command line's options."""
    pattern = r"(?<![\w/.-])--([a-z][a-z-]*)|<([a-z][a-z0-9 -]*)>(?:\.obj)?"
    return re.sub(pattern, lambda found: keyword_of(found[1] or found[2]), os.fsdecode(message))


def check(code: int) -> None:
    if code != 0:
        raise _ERRORS.get(code, RuntimeError)(reworded(library.slipface_error()))


@functools.cache
def options_of(kind: str) -> dict[str, dict[str, Any]]:
    """The library's table, by keyword."""
    job, text = Job(kind), ctypes.c_char_p()
    job.call("options", ctypes.byref(text))
    return {keyword_of(option["name"]): option for option in json.loads(text.value or b"")}


def option_for(kind: str, keyword: str) -> dict[str, Any]:
    options = options_of(kind)
    if keyword not in options:
        nearest = difflib.get_close_matches(str(keyword), options, 1, 0)[0]
        raise KeywordError(f"there is no keyword {keyword} here.\nThe nearest is {nearest}.")
    return options[keyword]


def help_for(kind: str) -> str:
    entries = [
        f"    {keyword}\n" + textwrap.indent(textwrap.fill(reworded(option["help"]), 90), 8 * " ")
        for keyword, option in options_of(kind).items()
        if keyword != "heights"
    ]
    return "\n    Keywords:\n\n" + "\n".join(entries) + "\n"


def _destroy(handle: ctypes.c_void_p, process: int) -> None:
    if os.getpid() == process:
        library.slipface_destroy(handle)


class Job:
    # The process that has used a device. Its driver's threads do not survive a fork.
    _driving: ClassVar[int | None] = None

    def __init__(self, kind: str, keywords: Mapping[str, Any] | None = None) -> None:
        self.kind = kind
        self.handle = ctypes.c_void_p()
        check(library.slipface_create(kind.encode(), ctypes.byref(self.handle)))
        weakref.finalize(self, _destroy, self.handle, os.getpid())
        keywords = dict(keywords or {})
        heights = keywords.get("heights")
        if isinstance(heights, Heightmap) and all(
            keywords.get(name) is None for name in ("cell_size", "world_size")
        ):
            keywords["cell_size"] = heights.cell_size
            if not keywords.get("flip_y"):
                self.call("set_place", heights.place.encode())
        for keyword, value in keywords.items():
            option = option_for(kind, keyword)
            if value is not None or keyword == "heights":
                for each in _convert.each_of(keyword, value) if option["repeats"] else [value]:
                    self._set(keyword, option, each)

    def _set(self, keyword: str, option: dict[str, Any], value: Any) -> None:
        name = option["name"].encode()
        is_number = option["unit"].endswith("|FILE") and isinstance(value, numbers.Real)
        if option["unit"] == "FILE|HEX" and not _convert.is_path(value):
            is_number = _convert.to_numbers(keyword, value).shape == (3,)
        if not option["unit"]:
            if not isinstance(value, bool | np.bool_):
                raise KeywordError(f"{keyword} takes True or False, not {type(value).__name__}.")
            if value:
                self.call("set", name, b"true")
        elif keyword == "collider" and isinstance(value, Mesh):
            self.call("add_mesh", _convert.to_mesh(value))
        elif option["map"] and not _convert.is_path(value) and not is_number:
            self.call("set_map", name, _convert.to_map(keyword, value))
        else:
            self.call(
                "set", name, _convert.to_text(keyword, value, b"x" if option["unit"] == "WxH" else b",")
            )

    def _call(self, name: str, *arguments: Any) -> None:
        if self.kind in ("run", "settle") and name != "options":
            Job._driving = Job._driving or os.getpid()
            if Job._driving != os.getpid():
                raise DeviceError(
                    "OpenCL cannot be used in a fork of a process that has used it.\n"
                    'Start processes with the "spawn" method, or use threads.'
                )
        check(getattr(library, f"slipface_{name}")(self.handle, *arguments))

    def pass_on_warnings(self) -> None:
        while (text := library.slipface_take_warning(self.handle)) is not None:
            warnings.warn(reworded(text), SlipfaceWarning, stacklevel=4)

    def call(self, name: str, *arguments: Any) -> None:
        self._call(name, *arguments)
        self.pass_on_warnings()

    def call_at_length(self, name: str, *arguments: Any) -> None:
        """In another thread, since the main one handles signals only while it is in Python."""
        failures: list[Exception] = []
        done = threading.Event()

        def work() -> None:
            try:
                self._call(name, *arguments)
            except Exception as error:
                failures.append(error)
            done.set()

        worker = threading.Thread(target=work, name="slipface")
        try:
            worker.start()
            while not done.wait(0.1):
                pass
        except BaseException:
            library.slipface_stop(self.handle, 1)
            while worker.is_alive():
                with suppress(KeyboardInterrupt):
                    worker.join()
            library.slipface_stop(self.handle, 0)
            raise
        self.pass_on_warnings()
        if failures:
            raise failures.pop()

    def status(self) -> _library.Status:
        status = _library.Status()
        self.call("get_status", status)
        return status

    def layer(self, name: str, window: object = None) -> NDArray[np.float32]:
        encoded, channels = _convert.to_bytes("layer", name), ctypes.c_int32()
        check(library.slipface_get_channels(encoded, channels))
        status = self.status()
        area = _convert.to_window(window, _library.Window(0, 0, status.width, status.height))
        values = np.empty((area.height, area.width) + ((3,) if channels.value == 3 else ()), np.float32)
        self.call("get_window", encoded, area, values.ctypes.data, values.size)
        return values
