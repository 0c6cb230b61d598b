"""Poses and forces, against answers that can be worked out by hand."""

import itertools
import math

import numpy as np
import pytest
import slipface
from numpy.testing import assert_allclose, assert_array_equal

CORNERS = np.array(list(itertools.product((-1, 1), repeat=3)))
SIDES = [(0, 1, 3, 2), (4, 6, 7, 5), (0, 4, 5, 1), (2, 3, 7, 6), (0, 2, 6, 4), (1, 5, 7, 3)]
TRIANGLES = [triangle for a, b, c, d in SIDES for triangle in ((a, b, c), (a, c, d))]
HALF = np.array([0.1, 0.02, 0.05])


def start(collider=None, **keywords):
    collider = collider or slipface.Mesh(CORNERS * HALF, TRIANGLES)
    keywords = {"model": "avalanche", "cell_size": 0.01, "fps": 250, **keywords}
    return slipface.Simulation(np.zeros((60, 60)), collider=collider, **keywords)


def press(sim, frames, pitch=0.0):
    """The plate goes down a tenth of a millimetre in each frame, with its +X end raised."""
    for frame in frames:
        sim.set_pose(0, (0.3, 0.02 - 1e-4 * frame, 0.3), (math.cos(pitch / 2), 0, 0, math.sin(pitch / 2)))
        sim.advance()


def test_the_first_pose_is_where_it_starts_and_a_plate_feels_its_depth():
    sim = start()
    press(sim, range(101))
    force, torque = sim.forces[0]
    assert_allclose(force, (0, 1e6 * 0.01 * 0.2 * 0.1, 0), rtol=0.06, atol=1)
    assert_allclose(torque, 0, atol=0.2)
    assert not sim.layer(window=(0, 0, 15, 15)).any()
    assert sim.ledger.start == 0


def test_a_tilted_plate_is_pushed_up_at_its_low_end():
    sim = start()
    press(sim, range(101), pitch=0.1)
    (_, up, _), (_, _, about_z) = sim.forces[0]
    assert sim.layer()[30, 21] < -0.017 < -0.004 < sim.layer()[30, 38]
    # The depth is a triangle, whose middle is a third of the half length from the plate's.
    assert about_z / up == pytest.approx(-0.1 / 3, rel=0.15)


def test_poses_give_the_forces_of_the_same_meshes():
    def turned(frame):
        angle = 0.01 * frame
        return angle, np.array([0.2 + 0.002 * frame, 0, 0.3])

    def mesh_at(frame):
        angle, place = turned(frame)
        turn = [(math.cos(angle), 0, math.sin(angle)), (0, 1, 0), (-math.sin(angle), 0, math.cos(angle))]
        return slipface.Mesh(CORNERS * HALF @ np.transpose(turn) + place, TRIANGLES)

    posed, replaced, totals = start(collider_offset=(0.1, 0, 0)), start(mesh_at(0)), np.zeros((2, 2, 3))
    for frame in range(60):
        angle, place = turned(frame)
        posed.set_pose(0, place - (0.1, 0, 0), (math.cos(angle / 2), 0, math.sin(angle / 2), 0))
        replaced.update(collider=mesh_at(frame))
        for total, sim in zip(totals, (posed, replaced), strict=True):
            sim.advance()
            total += sim.forces[0]
    assert totals[1, 0, 0] < -1000
    for ours, theirs in zip(*totals, strict=True):
        assert np.linalg.norm(ours - theirs) < 0.05 * np.linalg.norm(theirs)


def test_a_state_keeps_the_poses_and_the_forces():
    whole, resumed = start(), start(schedule="two-pass")
    press(whole, range(30))
    whole.save("a.state")
    resumed.load("a.state")
    assert_array_equal(resumed.forces, whole.forces)
    for sim in (whole, resumed):
        press(sim, range(30, 50), pitch=0.01)
    assert_array_equal(resumed.forces, whole.forces)
    assert_array_equal(resumed.layer(), whole.layer())


def test_a_mass_sinks():
    sim = start(slipface.Mesh(CORNERS * HALF + (0.3, 0.02, 0.3), TRIANGLES), collider_mass=20, hardness=2e6)
    sim.advance(250)
    assert sim.lifts[0] == pytest.approx(-20 * 9.81 / (2e6 * 0.02), rel=0.1)


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((0, (0, np.nan, 0)), "not finite"),
        ((0, (0.3, 0, 0.3), (1, np.inf, 0, 0)), "not finite"),
        ((0, (0.3, 0, 0.3), (0, 0, 0, 0)), "quaternion of 0"),
        ((0, (0.3, 0, 0.3), (1, 0, 0)), "shape"),
        ((0, (50, 0, 0)), "steps can follow"),
        ((1, (0.3, 0, 0.3)), "no collider 1"),
    ],
)
def test_a_bad_pose_is_refused_and_changes_nothing(arguments, words):
    sims = start(), start()
    for sim in sims:
        press(sim, range(3))
    with pytest.raises(ValueError, match=words):
        sims[0].set_pose(*arguments)
    for sim in sims:
        sim.advance()
    assert_array_equal(sims[0].layer(), sims[1].layer())


def test_what_cannot_feel_a_force_says_so():
    for keywords in ({"collider_mass": -1}, {"collider_mass": [1, 2]}, {"hardness": 0}):
        with pytest.raises(ValueError, match=next(iter(keywords))):
            start(**keywords)
    with pytest.raises(ValueError, match="avalanche"):
        start(model="sand").set_pose(0, (0, 0, 0))
    sim = slipface.Simulation(np.zeros((8, 8)), model="avalanche", collider=np.full((8, 8), np.nan))
    with pytest.raises(ValueError, match="map of undersides"):
        sim.forces.sum()
