"""Finding and running the slipface program."""

import os
import re
import shutil
import subprocess
import sys
from collections.abc import Generator
from contextlib import suppress
from pathlib import Path

from .errors import BakeError


def _own_program() -> str:
    """The one that an extension holds. Empty for the plain add-on."""
    path = Path(__file__).parent / "bin" / ("slipface.exe" if sys.platform == "win32" else "slipface")
    if not path.exists():
        return ""
    # Blender unpacks a zip without its permissions.
    if not os.access(path, os.X_OK):
        with suppress(OSError):
            path.chmod(0o755)
    if not os.access(path, os.X_OK):
        raise BakeError(f"{path} may not be run.\nMake it executable, or give another in the preferences.")
    return str(path)


def find_program(chosen: str) -> str:
    chosen = chosen or _own_program()
    found = shutil.which(chosen or "slipface")
    if found is None:
        where = f"at {chosen}" if chosen else "on the PATH"
        raise BakeError(
            f"There is no slipface program {where}.\nInstall it, or give its path in the preferences."
        )
    return found


def run_program(command: list[str], folder: Path) -> Generator[float, None, str]:
    """Yields the share that is done, until the program ends. Returns its warnings. Closing this stops it."""
    progress, messages = folder / "progress.txt", folder / "messages.txt"
    with progress.open("w") as out, messages.open("w") as errors:
        process = subprocess.Popen(
            [*command, "--quiet", "--progress", "openjd"],
            cwd=folder,
            stdin=subprocess.DEVNULL,
            stdout=out,
            stderr=errors,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    try:
        while process.poll() is None:
            percents = re.findall(r"openjd_progress: (\d+)\n", progress.read_text(errors="replace"))
            yield int(percents[-1]) / 100 if percents else 0
    finally:
        process.kill()
        process.wait()
    said = re.sub(
        r"^(slipface: (error|warning): | +)", "", messages.read_text("utf-8", errors="replace"), flags=re.M
    ).strip()
    if changed := re.search(r"of another scene, which differs in (.*)\.", said):
        raise BakeError(f"The last bake cannot go on, since this has changed: {changed[1]}.\nPress Bake.")
    if process.returncode != 0:
        raise BakeError(said or f"{command[0]} ended with code {process.returncode}.\nTry it in a terminal.")
    return said
