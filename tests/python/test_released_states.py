"""States that release b202cf1 saved."""

from contextlib import nullcontext
from pathlib import Path

import numpy as np
import pytest
import slipface
from numpy.testing import assert_array_equal

FIXTURES = Path(__file__).parents[1] / "fixtures/b202cf1"
BALL = [(12, 8, 7, 2.5, 90000)]
OPTIONS = {
    "sand": {"ball": BALL},
    "avalanche": {"ball": BALL, "frame_time": 0.5},
    "dunes": {"wind": 160, "dune_size": 10, "frame_time": "4d"},
}


@pytest.mark.parametrize("model", OPTIONS)
def test_a_released_state_opens_whole_and_goes_on(model):
    blade = slipface.Mesh([[4, 1.25, 17], [8, 1.5, 19], [5, 1, 24]], [[0, 1, 2]])
    ground = np.loadtxt(FIXTURES / "ground.asc", skiprows=5)
    sim = slipface.Simulation(ground, model=model, collider=blade, **OPTIONS[model])
    is_corrected = model == "avalanche"
    with pytest.warns(slipface.SlipfaceWarning, match="has changed") if is_corrected else nullcontext():
        sim.load(FIXTURES / f"python/{model}.state")
    assert sim.frame == 2
    assert_array_equal(sim.layer(), np.load(FIXTURES / f"python/{model}.saved.npy"))
    sim.advance(2)
    later = np.load(FIXTURES / f"python/{model}.later.npy")
    if is_corrected:
        assert abs(sim.layer() - later).sum() < 0.35 * abs(later - ground).sum()
    else:
        assert_array_equal(sim.layer(), later)
