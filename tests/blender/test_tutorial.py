"""The steps of docs/tutorial.md."""

import os
import re
import unittest
from pathlib import Path

import bpy
import numpy as np
from rolling_ball import SCRATCH, RollingBall

ROOT = Path(__file__).parents[2]


@unittest.skipIf(bpy.app.version < (4, 0, 0), "Debian's Blender cannot import glTF with Debian's NumPy")
class Tutorial(RollingBall):
    def test_its_steps_end_in_a_picture_of_prints(self):
        bpy.data.batch_remove(list(bpy.data.objects))
        self.settings.property_unset("folder")
        self.scene.render.fps, self.scene.render.resolution_percentage = 24, 15
        self.scene.cycles.samples, self.scene.cycles.use_denoising = 8, False
        self.folder.mkdir()
        (self.folder / "samples").symlink_to(ROOT / "samples")
        os.chdir(self.folder)
        self.addCleanup(os.chdir, SCRATCH)
        names = {}
        for step in re.findall(r"```python\n(.*?)```", (ROOT / "docs/tutorial.md").read_text(), re.S):
            exec(step, names)
            self.assertEqual(self.settings.error, "")

        sand = self.sand_at(56)
        self.assertEqual(len(sand), 540 * 270)
        slopes = np.abs(np.diff(sand[:, 2].reshape(270, 540), axis=0)) / (3 / 540)
        # The left foot has stood at x = -0.13 and the right at -0.68, in dry sand, and the right at 0.42.
        self.assertLess(slopes[:, 100:200].max(), 0.8)
        self.assertGreater(slopes[:, 330:390].max(), 1.5)
        self.assertLess(sand[np.abs(sand[:, 0] + 0.62) < 0.1, 2].min(), -0.01)
        picture = bpy.data.images.load(str(self.folder / "walk.png"))
        red = np.array(picture.pixels).reshape(picture.size[1], -1, 4)[:40, :, 0]
        self.assertGreater(red[:, :100].mean(), 1.15 * red[:, -100:].mean())
