"""The scene that the add-on's tests start from."""

import math
import sys
import unittest
from pathlib import Path
from unittest import mock

import bpy
import numpy as np
from mathutils import Vector

ADD_ON, SCRATCH, PICTURE = sys.argv[sys.argv.index("--") + 1 :][:3]
FIRST, LAST = 11, 27
CENTRE = Vector((30, -20, 5))
# The ball's path, which is along no axis of the world or of the ground.
START, END = CENTRE + Vector((-1.4, -0.3, 0.2)), CENTRE + Vector((1.3, 0.9, 0.2))


def ball_at(frame):
    return START.lerp(END, (frame - FIRST) / (LAST - FIRST))


class RollingBall(unittest.TestCase):
    module = "slipface_blender"

    def install(self):
        bpy.ops.preferences.addon_install(filepath=ADD_ON)
        bpy.ops.preferences.addon_enable(module=self.module)

    def setUp(self):
        bpy.ops.wm.read_factory_settings(use_empty=True)
        self.install()
        self.scene = bpy.context.scene
        self.scene.frame_start, self.scene.frame_end = FIRST, LAST
        self.scene.render.fps = 8
        self.settings = self.scene.slipface
        self.folder = Path(SCRATCH) / f"{self._testMethodName} #1 $(it's)"
        self.settings.folder, self.settings.resolution = str(self.folder), 150

        bpy.ops.mesh.primitive_plane_add(location=CENTRE, rotation=(0, 0, math.radians(50)))
        self.settings.ground = bpy.context.object
        self.settings.ground.scale = 3, 2.2, 7
        bpy.ops.mesh.primitive_uv_sphere_add(radius=0.3)
        self.ball = bpy.context.object
        for frame in range(FIRST, LAST + 1):
            self.ball.location = ball_at(frame)
            self.ball.keyframe_insert("location", frame=frame)
        self.settings.colliders = bpy.data.collections.new("touching")
        self.settings.colliders.objects.link(self.ball)

    def bake(self, **how):
        self.assertEqual(bpy.ops.slipface.bake(**how), {"FINISHED"}, self.settings.error)

    def sand_at(self, frame):
        """Its vertices, in the world."""
        bpy.context.scene.frame_set(frame)
        sand = bpy.context.scene.slipface.result.evaluated_get(bpy.context.evaluated_depsgraph_get())
        return np.array([sand.matrix_world @ vertex.co for vertex in sand.data.vertices])

    def depth_under(self, sand, place):
        return CENTRE.z - sand[np.hypot(*(sand[:, :2] - place[:2]).T).argmin(), 2]

    def check_track(self):
        self.assertLess(np.abs(self.sand_at(FIRST)[:, 2] - CENTRE.z).max(), 1e-5)
        for frame in (FIRST + 1, FIRST + 8, LAST):
            sand = self.sand_at(frame)
            # The ball is a tenth deep. One frame's way ahead, or behind, it is under 0.04.
            self.assertAlmostEqual(self.depth_under(sand, ball_at(frame)), 0.1, delta=0.01)
            self.assertLess(self.depth_under(sand, ball_at(frame + 1)), 0.05)
            self.assertLess(self.depth_under(sand, ball_at(frame + 2)), 0.001)
        for frame in range(FIRST, LAST):
            self.assertGreater(self.depth_under(sand, ball_at(frame)), 0.03)
        way = np.array((END - START).normalized()[:2])
        aside = (sand[sand[:, 2] < CENTRE.z - 0.01, :2] - START[:2]) @ (way[1], -way[0])
        self.assertLess(np.abs(aside).max(), 0.25)
        self.assertLess(abs(aside.mean()), 0.02)
        # The cap of the ball that starts in the sand was never sand.
        cap = math.pi * 0.1**2 * (3 * 0.3 - 0.1) / 3
        self.assertAlmostEqual(sand[:, 2].mean(), CENTRE.z - cap / (6 * 4.4), delta=3e-5)

    def shown_in_panel(self):
        layout = mock.MagicMock()
        sys.modules[self.module].panel.Panel.draw(mock.Mock(layout=layout), bpy.context)
        return " ".join(call.kwargs["text"] for call in layout.box().column().label.call_args_list)

    def refuses(self, words):
        self.assertEqual(bpy.ops.slipface.bake(), {"CANCELLED"})
        self.assertIn(words, self.shown_in_panel())
        self.assertEqual(list(self.folder.glob("*")), [])

    def block_at(self, x, y, collection):
        """It comes down from the first frame, and ends 0.1 deep. Returns it, and its place."""
        place = CENTRE + Vector((x, y, 0.2))
        bpy.ops.mesh.primitive_cube_add(size=0.6)
        block = bpy.context.object
        block.users_collection[0].objects.unlink(block)
        collection.objects.link(block)
        for frame, lift in ((FIRST, 0.15), (FIRST + 2, 0)):
            block.location = place + Vector((0, 0, lift))
            block.keyframe_insert("location", frame=frame)
        return block, place
