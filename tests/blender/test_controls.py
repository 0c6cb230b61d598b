"""The add-on's settings, its paint, and the sand that leaves the ground."""

import math
from pathlib import Path
from unittest import mock

import bpy
import numpy as np
from mathutils import Vector
from rolling_ball import CENTRE, FIRST, LAST, SCRATCH, RollingBall, ball_at


def rendered_from_above(width, frame, pixels=64):
    """Linear RGBA under an even white sky. Row 0 is the least Y."""
    scene = bpy.context.scene
    bpy.ops.object.camera_add(location=CENTRE + Vector((0, 0, 5)), rotation=(0, 0, 0))
    scene.camera = bpy.context.object
    scene.camera.data.type, scene.camera.data.ortho_scale = "ORTHO", width
    scene.world = bpy.data.worlds.new("sky")
    scene.world.color = 1, 1, 1
    if scene.world.node_tree is not None:
        scene.world.node_tree.nodes["Background"].inputs[0].default_value = 1, 1, 1, 1
    scene.render.engine, scene.render.film_transparent = "CYCLES", True
    scene.cycles.samples, scene.cycles.use_denoising = 16, False
    scene.render.resolution_x = scene.render.resolution_y = pixels
    scene.render.image_settings.file_format, scene.render.filepath = "OPEN_EXR", f"{SCRATCH}/above.exr"
    scene.frame_set(frame)
    bpy.ops.render.render(write_still=True)
    return np.array(bpy.data.images.load(scene.render.filepath).pixels).reshape(pixels, pixels, 4)


class Controls(RollingBall):
    def use_ridge(self, height=0.25):
        """A ground 2 m square, with a wall of sand 0.4 m thick along X. Returns its vertices."""
        bpy.data.objects.remove(self.settings.ground)
        bpy.ops.mesh.primitive_grid_add(x_subdivisions=100, y_subdivisions=100, location=CENTRE)
        self.settings.ground, self.settings.colliders, self.settings.resolution = (
            bpy.context.object,
            None,
            100,
        )
        self.ball.hide_render = True
        vertices = self.settings.ground.data.vertices
        for vertex in vertices:
            vertex.co.z = height * (abs(vertex.co.y) < 0.21)
        return vertices

    def paint_right_half(self, name):
        ground = self.settings.ground
        right = [vertex.index for vertex in ground.data.vertices if vertex.co.x > 0]
        ground.vertex_groups.new(name=name).add(right, 1, "REPLACE")

    def slumps(self, edge=0.17):
        """How far the ridge's edge has sunk, on the left and on the right."""
        sand = self.sand_at(LAST)
        return [
            self.settings.ground.data.vertices[5100].co.z
            + self.depth_under(sand, CENTRE + Vector((x, edge, 0)))
            for x in (-0.7, 0.7)
        ]

    def part(self, name):
        return next(each for each in self.settings.result.children if name in each.name)

    def test_own_values_replace_the_materials(self):
        self.use_ridge(0.4)
        self.settings.use_own_material, self.settings.angle = True, math.radians(20)
        self.bake()
        section = self.sand_at(LAST)[50::100, 2]
        self.assertLess(np.abs(np.diff(section)).max() / 0.02, math.tan(math.radians(21)))
        self.settings.cohesion = 20000
        self.bake()
        self.assertLess(max(self.slumps(0.11)), 1e-4)

    def test_painted_wetness_holds_a_wall_and_darkens_it(self):
        self.use_ridge(0.12)
        self.paint_right_half("wet")
        self.settings.wetness_paint = "wet"
        self.bake()
        dry, wet = self.slumps()
        self.assertGreater(dry, 0.02)
        self.assertLess(wet, 0.002)
        red = rendered_from_above(1.9, LAST)[:8, :, 0]
        self.assertLess(red[:, 40:].mean(), 0.6 * red[:, :24].mean())

    def test_a_picture_is_a_mask_the_right_way_round(self):
        self.use_ridge()
        image = self.settings.mask_image = bpy.data.images.new("mask", 32, 32)
        image.pixels = [float(column < 16) for _ in range(32) for column in range(32) for _ in range(4)]
        self.bake()
        free, frozen = self.slumps()
        self.assertGreater(free, 0.05)
        self.assertLess(abs(frozen), 1e-5)

    def test_paint_that_is_gone_is_refused(self):
        self.settings.mask_paint = "lost"
        self.refuses("no vertex group or colour attribute lost")

    def test_painted_colour_slides_with_the_sand_and_renders_without_the_add_on(self):
        vertices = self.use_ridge(0.3)
        paint = self.settings.ground.data.color_attributes.new("paint", "FLOAT_COLOR", "POINT")
        for vertex in vertices:
            paint.data[vertex.index].color = (0.6, 0, 0, 1) if abs(vertex.co.y) < 0.25 else (0, 0, 0.6, 1)
        self.settings.color_paint = "paint"
        self.bake()
        bpy.ops.wm.save_as_mainfile(filepath=str(self.folder / "shot.blend"))
        bpy.ops.wm.read_factory_settings(use_empty=True)
        self.assertNotIn("slipface_blender", bpy.context.preferences.addons)
        bpy.ops.wm.open_mainfile(filepath=str(self.folder / "shot.blend"))
        for frame, wanted in ((FIRST, 2), (LAST, 0)):
            picture = rendered_from_above(2, frame)
            # Row 42 is a third of a metre from the middle.
            self.assertEqual(picture[42, 8:-8, :3].mean(axis=0).argmax(), wanted)
            np.testing.assert_allclose(picture[60, 8:-8, :3].mean(axis=0), (0, 0, 0.6), atol=0.08)

    def test_the_grain_has_its_size_in_metres_and_does_not_streak(self):
        self.use_ridge(0.6)
        self.settings.grain_size, self.settings.use_grains = 0.02, False
        self.bake()
        for frame in (FIRST, LAST):
            # The sand here has come furthest. A pixel is a quarter of a grain.
            red = rendered_from_above(1.28, frame, 256)[8:56, :, 0]
            red = red - red.mean(axis=1, keepdims=True)
            near, far = (
                [np.mean(red * np.roll(red, by, axis)) / red.var() for axis in (0, 1)] for by in (1, 6)
            )
            self.assertGreater(min(near), 0.5)
            self.assertLess(max(far), 0.3)

    def test_own_range_and_time_scale(self):
        self.use_ridge()
        self.bake()
        usual = self.sand_at(FIRST + 2)[:, 2] - self.sand_at(FIRST)[:, 2]
        self.settings.use_own_range, self.settings.frame_start, self.settings.frame_end = True, 20, 30
        self.settings.time_scale = 0.25
        self.bake()
        np.testing.assert_array_equal(self.sand_at(15), self.sand_at(20))
        slow = self.sand_at(28)[:, 2] - self.sand_at(20)[:, 2]
        self.assertLess(np.abs(slow - usual).sum(), 0.05 * np.abs(usual).sum())

    def test_the_sand_follows_a_ground_that_moves(self):
        self.use_ridge(0)
        ground = self.settings.ground
        ground.keyframe_insert("location", frame=FIRST)
        ground.location.z += 0.5
        ground.keyframe_insert("location", frame=LAST)
        self.settings.ground_moves, self.settings.resolution = True, 32
        self.bake()
        np.testing.assert_allclose(self.sand_at(LAST)[:, 2], CENTRE.z + 0.5, atol=1e-3)

    def test_a_preview_is_coarser_and_has_the_same_track(self):
        self.settings.resolution = 300
        self.bake(preview=True)
        sand = self.sand_at(LAST)
        self.assertEqual(len(sand), 100 * 73)
        self.assertAlmostEqual(self.depth_under(sand, ball_at(LAST)), 0.1, delta=0.01)

    def test_a_bake_that_is_stopped_and_then_extended_is_the_whole_one(self):
        self.bake()
        whole = self.sand_at(LAST)
        self.scene.frame_end = LAST - 2

        def stop_at_a_checkpoint(_seconds):
            if any((self.folder / self.settings.last_bake).glob("frames/checkpoints/*.checkpoint")):
                bpy.ops.slipface.cancel()

        with mock.patch("time.sleep", stop_at_a_checkpoint):
            self.assertEqual(bpy.ops.slipface.bake(), {"CANCELLED"})
        self.bake(resume=True)
        early = Path(self.settings.result["slipface_folder"], "frames/delta.0003.exr")
        written = early.stat().st_mtime_ns
        self.scene.frame_end = LAST
        self.bake(resume=True)
        np.testing.assert_array_equal(self.sand_at(LAST), whole)
        self.assertEqual(early.stat().st_mtime_ns, written)

        self.settings.material = "snow"
        self.assertEqual(bpy.ops.slipface.bake(resume=True), {"CANCELLED"})
        self.assertIn("cannot go on", self.settings.error)
        np.testing.assert_array_equal(self.sand_at(LAST), whole)

    def test_a_block_with_a_mass_falls_into_its_print_and_is_let_go_when_it_has_none(self):
        self.scene.frame_end = FIRST + 6
        self.settings.colliders.objects.unlink(self.ball)
        block, place = self.block_at(0.4, -0.3, self.settings.colliders)
        self.scene.collection.objects.link(block)
        block.slipface_mass = 900

        def underside():
            self.scene.frame_set(self.scene.frame_end)
            return block.evaluated_get(bpy.context.evaluated_depsgraph_get()).matrix_world.translation.z - 0.3

        self.bake()
        self.scene.frame_end = FIRST + 8
        self.bake(resume=True)
        # It falls 5 cm, and at rest 2.5 cm would bear it.
        self.assertAlmostEqual(CENTRE.z - underside(), 0.055, delta=0.025)
        self.assertAlmostEqual(
            self.depth_under(self.sand_at(FIRST + 8), place), CENTRE.z - underside(), delta=5e-4
        )
        self.assertEqual(len(block.constraints), 1)
        block.slipface_mass = 0
        self.bake()
        self.assertAlmostEqual(CENTRE.z - underside(), 0.1, delta=1e-4)
        self.assertEqual(len(block.constraints), 0)

    def test_sand_rides_up_on_a_block_and_moves_between_frames(self):
        self.scene.frame_end, self.settings.use_grains = FIRST + 10, False
        self.settings.colliders.objects.unlink(self.ball)
        block, place = self.block_at(0.4, -0.3, self.settings.colliders)
        self.scene.collection.objects.link(block)
        block.animation_data_clear()
        for frame in range(FIRST, FIRST + 11):
            block.location.z = CENTRE.z - 0.35 + 0.05 * (frame - FIRST)
            block.keyframe_insert("location", frame=frame)
        self.bake()
        tops = []
        for subframe in (0, 0.4):
            self.scene.frame_set(FIRST + 8, subframe=subframe)
            load = self.part("carried").evaluated_get(bpy.context.evaluated_depsgraph_get())
            points = np.array([load.matrix_world @ vertex.co for vertex in load.data.vertices])
            np.testing.assert_allclose(points[:, :2].mean(axis=0), place[:2], atol=0.03)
            tops.append(points[np.hypot(*(points[:, :2] - place[:2]).T).argmin(), 2] - CENTRE.z)
        np.testing.assert_allclose(tops, (0.4, 0.42), atol=0.004)

    def test_grains_fly_near_the_ball_and_blur_along_their_way(self):
        self.scene.render.fps, self.scene.frame_end = 32, FIRST + 8
        self.ball.hide_render = False
        self.bake()
        for each in (self.settings.result, self.ball, self.part("carried")):
            each.hide_render = True
        sharp = rendered_from_above(2, FIRST + 7, 512)[..., 3]
        rows, columns = np.nonzero(sharp > 0.2)
        middle = CENTRE + Vector((columns.mean() / 256 - 1, rows.mean() / 256 - 1, 0.2))
        self.assertLess((middle - ball_at(FIRST + 7)).length, 0.6)
        self.scene.render.use_motion_blur, self.scene.render.motion_blur_shutter = True, 0.9
        blurred = rendered_from_above(2, FIRST + 7, 512)[..., 3]
        self.assertLess(np.abs(np.diff(blurred)).mean(), 0.85 * np.abs(np.diff(sharp)).mean())
        self.assertAlmostEqual(blurred.sum() / sharp.sum(), 1, delta=0.3)
