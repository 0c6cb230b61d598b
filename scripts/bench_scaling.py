"""Run by scripts/bench-scaling, with the program as its argument."""

import os
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np


def link_tiles(count: int, ending: str) -> None:
    across = 4 if count < 100 else 10
    for tile in range(count):
        os.link("tile.npy", f"in_x{tile % across}_y{tile // across}{ending}.npy")


def frames(count: int) -> str:
    for frame in range(count + 1):
        link_tiles(16, f".{frame:04}")
    return f"run in_x{{x}}_y{{y}}.####.npy -o out.####.exr --frames {count}-{count} --substeps 1"


def tiles(count: int) -> str:
    link_tiles(count, "")
    return "run in_x{x}_y{y}.npy -o out.####.exr --frames 1 --substeps 1"


def pieces(count: int) -> str:
    """Small triangles, each on its own, that touch a level ground."""
    np.save("ground.npy", np.zeros((1024, 1024), np.float32))
    with Path("pieces.obj").open("w") as file:
        for piece in range(count):
            x, z = 8 * (piece % 120) + 9, 8 * (piece // 120) + 9
            file.write(f"v {x} -0.1 {z}\nv {x + 2} -0.1 {z}\nv {x} -0.1 {z + 2}\nf -3 -2 -1\n")
    return "run ground.npy -o out.####.exr --frames 1 --collider pieces.obj"


def cost(prepare: Callable[[int], str], count: int) -> float:
    """The least of three runs."""
    with tempfile.TemporaryDirectory() as folder:
        os.chdir(folder)
        np.save("tile.npy", np.zeros((32, 32), np.float32))
        command = [sys.argv[1], *prepare(count).split(), "--layers", "height"]
        times = []
        for _ in range(3):
            before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
            subprocess.run(command, check=True, capture_output=True)
            times.append(sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before)
    return min(times)


for case, few in ((frames, 100), (tiles, 400), (pieces, 1200)):
    start, small, large = (cost(case, count) for count in (1, few, 10 * few))
    print(
        f"{case.__name__}: {few} take {small:.2f} s, and {10 * few} take {large:.2f} s: {large / small:.1f} "
        f"times, or {(large - start) / (small - start):.1f} without the {start:.2f} s that one takes"
    )
