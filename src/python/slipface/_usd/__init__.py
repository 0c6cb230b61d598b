"""The program `slipface-usd`, which poses a USD stage for `slipface`.

It takes the file as its one argument, and prints a line of JSON that describes it. Then it answers each
line of JSON on its input:

- `{"choose": [numbers of objects]}` with `{"keys": [seconds]}`.
- `{"seconds": t}` with `{"vertices": n, "corners": m}`, then 3n doubles in metres with Y up, and m 32-bit
  integers: the corners of each polygon, and -1 after its last.

Any answer may be `{"error": text}` instead. The text reads on from the name of the file.
"""

import json
import sys
from pathlib import Path
from typing import Any

from .errors import SceneError


def _say(answer: dict[str, Any], *arrays: bytes) -> None:
    sys.stdout.buffer.write(json.dumps(answer).encode() + b"\n" + b"".join(arrays))
    sys.stdout.buffer.flush()


def _serve(path: Path) -> None:
    try:
        from .stage import Stage
    except ImportError as error:
        raise SceneError(
            f"is USD, which needs the usd-core package ({error}).\n"
            "Install it with `pip install 'slipface[usd]'`, or export glTF or FBX."
        ) from error
    stage = Stage(path)
    _say(stage.describe())
    for line in sys.stdin.buffer:
        question = json.loads(line)
        if "choose" in question:
            _say({"keys": stage.choose(question["choose"])})
        else:
            vertices, corners = stage.pose(question["seconds"])
            _say({"vertices": len(vertices), "corners": len(corners)}, vertices.tobytes(), corners.tobytes())


def main() -> int:
    if len(sys.argv) != 2 or sys.argv[1].startswith("-"):
        print("slipface-usd reads USD for slipface. Use: slipface info scene.usd", file=sys.stderr)
        return 2
    try:
        _serve(Path(sys.argv[1]))
    except SceneError as error:
        _say({"error": str(error)})
    except (RuntimeError, ValueError, TypeError, IndexError) as error:
        # USD raises these for data of the wrong type or length.
        cause = " ".join(str(error).split()).rpartition(" : ")[2]
        _say({"error": f"is damaged: {cause[:200]}.\nExport it again."})
    return 0
