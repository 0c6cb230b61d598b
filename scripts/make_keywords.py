"""Writes the type stub of the Python package's keywords, from the library's table: LIBRARY STUB."""

import ctypes
import json
import sys
from pathlib import Path
from typing import Any

PREAMBLE = """\
from collections.abc import Sequence
from typing import Literal, TypedDict

from .values import Collider, FilePath, MapLike
"""


def options_of(library: ctypes.CDLL, kind: str) -> list[dict[str, Any]]:
    job, text = ctypes.c_void_p(), ctypes.c_char_p()
    library.slipface_create(kind.encode(), ctypes.byref(job))
    library.slipface_options(job, ctypes.byref(text))
    options: list[dict[str, Any]] = json.loads(text.value or b"")
    return options


def type_of(option: dict[str, Any]) -> str:
    unit = option["unit"]
    if option["map"]:
        if option["repeats"]:
            return "Collider | Sequence[Collider | None]"
        return "MapLike | float" if unit.endswith("|FILE") else "MapLike"
    if option["choices"]:
        choices = f"Literal{option['choices']}"
        return f"str | Sequence[{choices}]" if unit == "LIST" else choices
    if option["repeats"]:
        repeated = {"NAME": "str | Sequence[str]", "KG": "float | Sequence[float]"}
        return repeated.get(unit, "Sequence[float] | Sequence[Sequence[float]]")
    by_unit = {
        "": "bool",
        "N": "int",
        "NAME": "str | int",
        "FILE": "FilePath",
        "WxH": "tuple[int, int] | str",
    }
    return by_unit.get(unit, "float | Sequence[float] | str" if "," in unit else "float | str")


def declaration(name: str, options: list[dict[str, Any]]) -> str:
    lines = [f"class {name}Keywords(TypedDict, total=False):"]
    for option in options:
        keyword = "heights" if option["name"] == "input" else option["name"].replace("-", "_")
        lines += [f"    {keyword}: {type_of(option)} | None", f"    {option['help']!r}"]
    return "\n".join(lines) + "\n"


def main() -> None:
    library = ctypes.CDLL(sys.argv[1])
    parts = [PREAMBLE, declaration("Map", [option for option in options_of(library, "run") if option["map"]])]
    for kind in ("run", "settle", "read", "write"):
        parts.append(
            declaration(
                kind.title(), [option for option in options_of(library, kind) if option["name"] != "input"]
            )
        )
    Path(sys.argv[2]).write_text("\n".join(parts))


if __name__ == "__main__":
    main()
