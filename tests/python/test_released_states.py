"""States that earlier releases saved."""

from pathlib import Path

import numpy as np
import pytest
import slipface
from numpy.testing import assert_array_equal

FIXTURES = Path(__file__).parents[1] / "fixtures/b202cf1"
BALL = [(12, 8, 7, 2.5, 90000)]
OPTIONS = {
    # That was the default model, and a state goes on under its own.
    "sand": {"ball": BALL},
    "avalanche": {"model": "avalanche", "ball": BALL, "frame_time": 0.5},
    "dunes": {"model": "dunes", "wind": 160, "dune_size": 10, "frame_time": "4d"},
}


@pytest.mark.parametrize("model", OPTIONS)
def test_a_released_state_opens_whole_and_goes_on(model):
    blade = slipface.Mesh([[4, 1.25, 17], [8, 1.5, 19], [5, 1, 24]], [[0, 1, 2]])
    ground = np.loadtxt(FIXTURES / "ground.asc", skiprows=5)
    sim = slipface.Simulation(ground, collider=blade, **OPTIONS[model])
    with pytest.warns(slipface.SlipfaceWarning, match=f"{model} has changed"):
        sim.load(FIXTURES / f"python/{model}.state")
    assert sim.frame == 2
    assert_array_equal(sim.layer(), np.load(FIXTURES / f"python/{model}.saved.npy"))
    sim.advance(2)
    later = np.load(FIXTURES / f"python/{model}.later.npy")
    assert abs(sim.layer() - later).sum() < 0.35 * abs(later - ground).sum()


def test_a_state_of_release_758aad3_keeps_its_pose_its_colour_and_its_spray():
    folder = FIXTURES.with_name("758aad3")
    plough = slipface.Mesh(
        [[0.06, 0.16, 0.27], [0.06, 0.16, 0.45], [0.12, 0.16, 0.36], [0.1, 0.33, 0.36]],
        [[0, 2, 1], [0, 1, 3], [1, 2, 3], [2, 0, 3]],
    )
    ground = np.loadtxt(folder / "ground.asc", skiprows=5)
    sim = slipface.Simulation(
        ground,
        cell_size=0.02,
        model="avalanche",
        collider=plough,
        color="c2a070",
        color_below="402818",
        max_grains=400,
    )
    with pytest.warns(slipface.SlipfaceWarning, match="has changed"):
        sim.load(folder / "python/posed.state")
    saved = np.load(folder / "python/posed.saved.npz")
    assert_array_equal(sim.layer(), saved["height"])
    assert_array_equal(sim.layer("color"), saved["color"])
    assert_array_equal(sim.grains[sim.grains["flying"] > 0], saved["grains"][saved["grains"]["flying"] > 0])
    assert sim.ledger.airborne == 4.6266746520996096e-05
    for frame in (4, 5):
        sim.set_pose(0, (0.09 * frame, 0, 0))
        sim.advance()
    later = np.load(folder / "python/posed.later.npy")
    assert abs(sim.layer() - later).sum() < 0.35 * abs(later - ground).sum()
