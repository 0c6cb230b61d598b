"""Plots the force on the bucket, from the forces.csv of a run with --collider-forces. It needs Matplotlib.

usage: plot.py FORCES PICTURE
"""

import sys

import matplotlib.pyplot as plt
import numpy as np


def main(table: str, picture: str) -> None:
    rows = np.genfromtxt(table, delimiter=",", names=True)
    _, chart = plt.subplots(figsize=(9, 3.4), layout="constrained")
    chart.plot(rows["time"], -rows["fx"], label="backward")
    chart.plot(rows["time"], -rows["fy"], label="downward")
    chart.set(xlabel="seconds", ylabel="newtons on the bucket")
    chart.grid()
    chart.legend()
    plt.savefig(picture)


if __name__ == "__main__":
    main(*sys.argv[1:])
