"""USD through the package's own program, against poses that can be worked out by hand."""

import json
import subprocess

import numpy as np
import pytest
import slipface

HEADER = '#usda 1.0\n(\n metersPerUnit = 0.01\n upAxis = "Z"\n timeCodesPerSecond = 24\n)\n'
# A small cube, 1 m from an axle, swings through a quarter of a circle between two matrices.
ARM = """
def Xform "arm" {
    matrix4d xformOp:transform.timeSamples = {
        0: ((1, 0, 0, 0), (0, 1, 0, 0), (0, 0, 1, 0), (0, 0, 0, 1)),
        2: ((0, 1, 0, 0), (-1, 0, 0, 0), (0, 0, 1, 0), (0, 0, 0, 1)),
    }
    uniform token[] xformOpOrder = ["xformOp:transform"]
    def Cube "tip" {
        double size = 10
        double3 xformOp:translate = (100, 0, 0)
        uniform token[] xformOpOrder = ["xformOp:translate"]
    }
}
"""


def info(path):
    return subprocess.run(["slipface", "info", path, "--json"], capture_output=True, text=True)


def test_a_referenced_arm_keeps_to_its_arc_in_centimetres_with_z_up(tmp_path):
    (tmp_path / "parts").mkdir()
    (tmp_path / "parts/arm.usda").write_text(HEADER + ARM)
    shot = tmp_path / "shot.usda"
    shot.write_text(HEADER + 'def "a" (instanceable = true\n references = @parts/arm.usda@</arm>) {}\n')
    said = json.loads(info(shot).stdout)
    assert said["objects"][0]["name"] == "tip"
    np.testing.assert_allclose([said["min"], said["size"]], [[0.95, -0.05, -0.05], [0.1] * 3], atol=1e-6)

    sim = slipface.Simulation(np.zeros((120, 120)), cell_size=0.02, collider=shot, collider_origin="centre")
    sim.advance(2)
    rows, columns = np.nonzero(sim.layer("contact"))
    assert np.hypot(rows - 59.5, columns - 59.5).min() * 0.02 > 0.9
    assert rows.min() < 12 < 55 < columns.min()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('def "a" (references = @../arm.usda@</arm>) {}', "only files in its own folder"),
        ('def "a" (payload = @link.usda@</arm>) {}', "only files in its own folder"),
        ('def "a" (references = @file:arm.usda@) {}', "only files in its own folder"),
        ('def "a" (clips = {dictionary default = {asset[] assetPaths = [@../arm.usda@]}}) {}', "own folder"),
        ('def "a" (references = @gone.usda@) {}', "which is missing"),
        ('def PointInstancer "stones" {}', "point instancer"),
        (
            'def Mesh "a" {\nint[] faceVertexCounts = [3]\nint[] faceVertexIndices = [0, 1, 2]\n}',
            "do not fit",
        ),
        ('def Mesh "a" {', "is damaged"),
        ('def Xform "a" {}', "no mesh"),
    ],
)
def test_a_stage_that_cannot_be_trusted_is_refused(tmp_path, text, words):
    (tmp_path / "arm.usda").write_text(HEADER + ARM)
    (tmp_path / "inner").mkdir()
    (tmp_path / "inner/link.usda").symlink_to("../arm.usda")
    (tmp_path / "inner/shot.usda").write_text(HEADER + text)
    with pytest.raises(ValueError, match=words):
        slipface.Simulation(np.zeros((8, 8)), collider=tmp_path / "inner/shot.usda")
