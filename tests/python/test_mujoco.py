"""Bodies that MuJoCo moves, on sand that bears them."""

import math
import re
from pathlib import Path

import mujoco
import numpy as np
import pytest
from slipface.mujoco import Sand

ROOT = Path(__file__).parents[2]


def dropped(geom, height, euler="0 0 0", **keywords):
    body = f'<body name="prop" pos="0.1 0.05 {height}" euler="{euler}"><freejoint/><geom {geom}/></body>'
    asset = '<asset><mesh name="wedge" vertex="0 0 0  .1 0 0  0 .1 0  .1 .1 0  0 0 .05  0 .1 .05"/></asset>'
    model = mujoco.MjModel.from_xml_string(f"<mujoco>{asset}<worldbody>{body}</worldbody></mujoco>")
    return Sand(
        model,
        mujoco.MjData(model),
        np.zeros((60, 60)),
        keywords.pop("bodies", "prop"),
        cell_size=0.01,
        **keywords,
    )


@pytest.mark.parametrize(
    ("geom", "height", "euler"),
    [
        ('type="box" size=".05 .05 .03" mass="5"', 0.03, "0 0 0"),
        ('type="box" size=".05 .05 .03" mass="0.1"', 0.15, "10 0 30"),
        ('type="capsule" size=".02 .08" mass="1"', 0.12, "70 0 0"),
        ('type="ellipsoid" size=".05 .04 .03" mass="1"', 0.1, "0 0 0"),
        ('type="mesh" mesh="wedge" mass="2"', 0.02, "0 0 0"),
    ],
)
def test_a_body_comes_to_rest_and_stays(geom, height, euler):
    sand = dropped(geom, height, euler)
    sand.step(500)
    place, forces = sand.data.qpos[:3].copy(), []
    for _ in range(500):
        sand.step()
        forces.append(sand.forces[0, 0])
    assert np.abs(sand.data.qpos[:3] - place).max() < 3e-4
    weight = sand.model.body_mass[1] * 9.81
    np.testing.assert_allclose(np.mean(forces, axis=0), (0, 0, weight), atol=0.01 * weight)
    assert np.std(forces, axis=0).max() < 0.05 * weight
    # Its print is under it, with +Y up the picture.
    rows, columns = np.nonzero(sand.simulation.layer() < -3e-4)
    middle = (columns.mean() - 29.5) / 100, (29.5 - rows.mean()) / 100
    np.testing.assert_allclose(middle, sand.data.xipos[1, :2], atol=0.03)


def driven(degrees, seconds):
    """Returns how far it has come in the last second, as a share of what its wheels have turned."""
    model = mujoco.MjModel.from_xml_path(str(ROOT / "samples/rover/rover.xml"))
    data, angle = mujoco.MjData(model), math.radians(degrees)
    data.qpos[:7] = (
        -0.3,
        0,
        0.1 / math.cos(angle) - 0.3 * math.tan(angle),
        math.cos(angle / 2),
        0,
        -math.sin(angle / 2),
        0,
    )
    data.ctrl[:] = 3
    ground = np.tile((np.arange(160) - 79.5) * 0.01 * math.tan(angle), (60, 1))
    sand = Sand(
        model, data, ground, ["front left", "front right", "back left", "back right"], cell_size=0.01, steps=2
    )
    sand.step(250 * (seconds - 1))
    before = data.qpos[0]
    sand.step(250)
    return (data.qpos[0] - before) / math.cos(angle) / (
        3 * 0.095
    ), data.qpos.tobytes() + sand.simulation.layer().tobytes()


def test_the_rover_drives_climbs_ten_degrees_fails_on_thirty_and_repeats():
    level, gentle, steep = driven(0, 2), driven(10, 2), driven(30, 5)
    assert 1 > level[0] > 0.75
    assert level[0] > gentle[0] > 0.55
    assert steep[0] < 0.08
    assert driven(10, 2) == gentle


def test_what_does_not_fit_is_refused():
    box = 'type="box" size=".05 .05 .03"'
    with pytest.raises(ValueError, match="Choose from prop"):
        dropped(box, 0.1, bodies=["wheel"])
    with pytest.raises(ValueError, match="at most"):
        dropped(box, 0.1, steps=20)
    with pytest.raises(TypeError, match="follows from the model"):
        dropped(box, 0.1, fps=24)


def test_the_manuals_examples_run():
    Path("samples").symlink_to(ROOT / "samples")
    names = {}
    for example in re.findall(r"```python\n(.*?)```", (ROOT / "docs/forces.md").read_text(), re.S):
        exec(example, names)
    assert names["force"][1] > 0
    assert names["data"].qpos[0] > 0.1
