"""Times a frame of `advance` and `layer` at 2048², against its substeps and one copy."""

import statistics
import time
from collections.abc import Callable

import numpy as np
import slipface

SIDE, SUBSTEPS, FRAMES = 2048, 20, 20


def seconds_for(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def main() -> None:
    places = np.arange(SIDE)
    ramp = (0.9 * np.add.outer(places, places) + 2 * np.random.default_rng(1).random((SIDE, SIDE))).astype(
        np.float32
    )
    by_frames = slipface.Simulation(ramp, substeps=SUBSTEPS)
    at_once = slipface.Simulation(ramp, substeps=SUBSTEPS * FRAMES)

    def frames() -> None:
        for _ in range(FRAMES):
            by_frames.advance()
            by_frames.layer("height")

    def copies() -> None:
        for _ in range(FRAMES):
            ramp.copy()

    rounds = [[seconds_for(work) / FRAMES for work in (frames, at_once.advance, copies)] for _ in range(10)][
        1:
    ]
    frame, substeps, copy = (1000 * statistics.median(column) for column in zip(*rounds, strict=True))
    print(f"A frame: {frame:.1f} ms. Its substeps: {substeps:.1f} ms. A copy: {copy:.1f} ms.")
    print(f"Ratio to the substeps and a copy: {frame / (substeps + copy):.2f}")
    print(f"Less a copy, ratio to the substeps: {(frame - copy) / substeps:.2f}")


if __name__ == "__main__":
    main()
