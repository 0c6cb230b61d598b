"""A rover drives up a dune that grows steeper, until it digs in. It needs slipface[mujoco] and Matplotlib.

usage: rover.py PICTURE
"""

import sys
import time
from pathlib import Path

import matplotlib.pyplot as plt
import mujoco
import numpy as np
from matplotlib.colors import LightSource
from slipface.mujoco import Sand

WHEELS = ["front left", "front right", "back left", "back right"]
CELL, SECONDS, RADIANS_A_SECOND = 0.01, 20, 3


def main(picture: str) -> None:
    along = (np.arange(360) - 179.5) * CELL
    degrees = np.interp(along, (-1, 0.8, 1.3, 1.8), (0, 31, 31, 0))
    ground = np.tile(np.cumsum(np.tan(np.radians(degrees))) * CELL, (80, 1))
    model = mujoco.MjModel.from_xml_path(str(Path(__file__).with_name("rover.xml")))
    data = mujoco.MjData(model)
    data.qpos[0], data.ctrl[:] = -1.45, RADIANS_A_SECOND
    sand = Sand(model, data, ground, WHEELS, cell_size=CELL, steps=2)
    # The first frames build the kernels.
    sand.step(5)

    places = [data.qpos[:3].copy()]
    began = time.perf_counter()
    for _ in range(2 * SECONDS):
        sand.step(round(0.5 / sand.frame_time))
        places.append(data.qpos[:3].copy())
    print(f"{(time.perf_counter() - began) / SECONDS:.2f} s of computing for each second of driving")
    x = np.array(places)[1:, 0]
    print(f"It has come to a slope of {np.interp(x[-1], along, degrees):.0f} degrees.")

    _, (above, chart) = plt.subplots(2, figsize=(9, 4.6), sharex=True, layout="constrained")
    shade = LightSource(250, 40).hillshade(sand.simulation.layer() - ground, dx=CELL, dy=CELL)
    above.imshow((0.25 + 0.75 * shade[..., None]) * (0.95, 0.8, 0.58), extent=(-1.8, 1.8, -0.4, 0.4))
    above.set(ylabel="its track, from above")
    chart.plot(x, 100 * np.linalg.norm(np.diff(places, axis=0), axis=1) / 0.5, ".-", label="speed, cm/s")
    chart.plot(along, degrees, label="slope, degrees")
    chart.set(xlabel="metres")
    chart.legend()
    plt.savefig(picture)


if __name__ == "__main__":
    main(sys.argv[1])
