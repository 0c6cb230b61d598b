"""Running a program, and the small shots that it is given."""

import json
import os
import subprocess
from pathlib import Path

ROOT = Path(__file__).parents[2]
SAMPLES = ROOT / "samples"
RELEASED = ROOT / "tests/fixtures/v1"

_PLOUGH = ["run", RELEASED / "ground.asc", "--collider", RELEASED / "plough.##.obj"]
_COLOUR = ["--color", "d8b880", "--color-below", "705030"]
# Each has a collider, and colour and spray where its model has them.
SHOTS = {
    "sand": [*_PLOUGH, *_COLOUR, "--layers=height,mask,color,contact,normal", "--ball=28,6,8.2,3,40000"],
    "sandpile4": [*_PLOUGH, "--model=sandpile4", "--compression=piz", "--wind=30"],
    "sandpile8": [*_PLOUGH, "--model=sandpile8", "--format=png16", "--particles"],
    "gradient": [*_PLOUGH, "--model=gradient", "--compression=zip", "--layers=height,pressure"],
    "dunes": [*_PLOUGH, "--model=dunes", "--wind=17", "--edges=wrap", "--dune-size=12"],
    "avalanche": [
        *("run", "--config", SAMPLES / "logo/scene.toml", "--resolution=64", "--time-scale=4", *_COLOUR),
        *(
            "--layers=height,color,carried,carried-color,rest,rest2,disturbed",
            "--grains",
            "--collider-forces",
        ),
    ],
}


class Program:
    def __init__(self, path):
        self.path = path

    def start(self, *arguments, env=None, **how):
        how = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | how
        return subprocess.Popen([self.path, *arguments], env=os.environ | (env or {}), **how)

    def attempt(self, *arguments, **how):
        process = self.start(*arguments, **how)
        out, err = process.communicate()
        return subprocess.CompletedProcess(arguments, process.returncode, out.decode(), err.decode())

    def run(self, *arguments, **how):
        """Requires success, and returns the result that it prints."""
        done = self.attempt(*arguments, "--json", **how)
        assert done.returncode == 0, done.stderr
        return json.loads(done.stdout)


def files_in(folder):
    """The bytes of each, by its name from there."""
    found = (path for path in Path(folder).rglob("*") if path.is_file())
    return {str(path.relative_to(folder)): path.read_bytes() for path in found}


def assert_same_files(folder, expected):
    ours, theirs = files_in(folder), files_in(expected)
    assert theirs
    differing = [name for name in sorted(ours | theirs) if ours.get(name) != theirs.get(name)]
    assert not differing, differing
