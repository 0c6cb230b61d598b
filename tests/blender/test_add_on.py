"""Baking, and what becomes of a bake."""

import math
import re
import subprocess
from pathlib import Path
from unittest import mock

import bpy
import numpy as np
from mathutils import Vector
from rolling_ball import CENTRE, FIRST, LAST, PICTURE, RollingBall, ball_at

FIXTURES = Path(__file__).parents[1] / "fixtures"


class AddOn(RollingBall):
    def test_the_track_lies_under_the_path_on_the_right_frames(self):
        self.scene.frame_set(14)
        self.bake()
        self.assertEqual(self.scene.frame_current, 14)
        self.check_track()
        corners = np.array(
            [self.settings.ground.matrix_world @ each.co for each in self.settings.ground.data.vertices]
        )
        sand = self.sand_at(FIRST)
        for corner in corners:
            self.assertLess(np.linalg.norm(sand - corner, axis=1).min(), 0.04)

        bpy.ops.object.light_add(type="SUN", rotation=(1.1, 0, 2.5))
        bpy.context.object.data.energy = 4
        bpy.ops.object.camera_add(location=CENTRE + Vector((0, -6, 6)), rotation=(math.pi / 4, 0, 0))
        self.scene.camera = bpy.context.object
        self.scene.render.engine = "CYCLES"
        self.scene.cycles.samples, self.scene.cycles.use_denoising = 8, False
        self.scene.render.resolution_percentage = 35
        self.scene.render.filepath = PICTURE
        self.scene.frame_set(LAST - 2)
        bpy.ops.render.render(write_still=True)
        red, _, blue, _ = np.array(bpy.data.images.load(PICTURE).pixels).reshape(-1, 4).mean(axis=0)
        self.assertGreater(red, 1.15 * blue)

    def test_units_and_frame_rate_reach_the_program(self):
        self.scene.unit_settings.scale_length = 0.5
        self.scene.render.fps, self.scene.render.fps_base = 12, 1.5
        self.settings.ground.scale.x *= -1
        self.bake()
        self.check_track()
        frame = next(self.folder.glob("*/frames/delta.0001.exr"))
        said = subprocess.run(
            ["slipface", "info", frame, "--channel", "R"], capture_output=True, text=True
        ).stdout
        self.assertRegex(said, r"fps 8\n")
        self.assertRegex(said, r"0\.02\d* by 0\.02")

    def test_a_saved_file_shows_the_bake_when_it_is_moved_with_its_folder(self):
        self.folder.mkdir()
        bpy.ops.wm.save_as_mainfile(filepath=str(self.folder / "shot.blend"))
        self.settings.folder = "//slipface"
        self.bake()
        self.bake()
        self.assertEqual(len([each for each in bpy.data.objects if "sand" in each.name]), 2)
        bpy.ops.wm.save_mainfile()
        moved = self.folder.rename(self.folder.with_name("moved"))
        bpy.ops.wm.open_mainfile(filepath=str(moved / "shot.blend"))
        self.check_track()

    def check_released_track(self, blend):
        bpy.ops.wm.open_mainfile(filepath=str(blend))
        self.assertLess(np.abs(self.sand_at(1)[:, 2]).max(), 1e-5)
        sand = self.sand_at(5)
        # A ball of radius 0.3, with its centre at a height of 0.2, has come along the X axis to 0.6.
        track = sand[sand[:, 2] < -0.09]
        np.testing.assert_allclose(track[track[:, 0].argmax(), :2], (0.6, 0), atol=0.1)
        self.assertAlmostEqual(track[:, 2].min(), -0.1, delta=0.01)

    def test_a_bake_of_release_b202cf1_still_shows_its_track(self):
        self.check_released_track(FIXTURES / "b202cf1/blender/shot.blend")

    def test_a_bake_of_release_758aad3_still_shows_its_track_and_its_grains(self):
        self.check_released_track(FIXTURES / "758aad3/blender/shot.blend")
        clouds = [
            len(each.object.data.points)
            for each in bpy.context.evaluated_depsgraph_get().object_instances
            if each.object.type == "POINTCLOUD"
        ]
        self.assertGreater(sum(clouds), 500)

    def test_a_tilted_round_ground_slides_downhill(self):
        bpy.ops.mesh.primitive_circle_add(fill_type="NGON", rotation=(math.radians(45), 0, 1))
        self.settings.ground, self.settings.colliders, self.settings.depth = bpy.context.object, None, 0.05
        self.settings.resolution = 48
        self.bake()
        before, after = self.sand_at(FIRST), self.sand_at(LAST)
        change = after[:, 2] - before[:, 2]
        self.assertAlmostEqual(change[before[:, 2] > 0.3].mean(), -0.05, delta=0.005)
        self.assertGreater(change[before[:, 2] < -0.6].mean(), 0.05)

    def test_cancel_keeps_the_last_bake(self):
        self.bake()
        kept = list(self.folder.iterdir())
        self.settings.resolution = 400
        shares = []

        def cancel_when_running(_seconds):
            shares.append(bpy.context.window_manager.slipface_progress)
            if shares[-1] > 20:
                bpy.ops.slipface.cancel()

        with mock.patch("time.sleep", cancel_when_running):
            self.assertEqual(bpy.ops.slipface.bake(), {"CANCELLED"})
        self.assertEqual(shares, sorted(shares))
        self.assertEqual((self.settings.error, list(self.folder.iterdir())), ("", kept))
        self.check_track()

    def test_each_failure_shows_its_cause(self):
        preferences = bpy.context.preferences.addons["slipface_blender"].preferences
        preferences.program = "/no/such/slipface"
        self.refuses("no slipface program at /no/such/slipface")
        preferences.program = ""
        self.settings.folder = "//beside"
        self.refuses("has not been saved")
        self.settings.folder = str(self.folder)
        preferences.program = "false"
        self.refuses("ended with code 1")
        preferences.program = ""
        self.settings.ground.rotation_euler.x = math.pi / 2
        self.refuses("no area")
        self.settings.ground = None
        self.refuses("no ground")

    def collection_in(self, parent):
        made = bpy.data.collections.new("group")
        if parent is not None:
            parent.children.link(made)
        return made

    def test_a_bake_sees_what_a_render_sees(self):
        self.scene.frame_end, self.settings.resolution = FIRST + 3, 60
        touching = self.settings.colliders = self.collection_in(self.scene.collection)
        guides, rig = self.collection_in(touching), self.collection_in(None)
        guides.hide_render = True
        guide, under_guide = self.block_at(-1.2, -1.2, guides)
        cage, under_cage = self.block_at(0, -1.2, rig)
        cage.hide_render = True
        _, under_foot = self.block_at(-1.2, 0, rig)
        actor = bpy.data.objects.new("actor", None)
        actor.instance_type, actor.instance_collection = "COLLECTION", rig
        touching.objects.link(actor)
        post, under_post = self.block_at(0, 0, touching)
        post.hide_viewport = True
        row = post.modifiers.new("row", "ARRAY")
        row.relative_offset_displace, row.show_viewport = (2, 0, 0), False
        bpy.ops.curve.primitive_bezier_circle_add(radius=0.05, location=CENTRE + Vector((0, 1.2, 0.2)))
        ring = bpy.context.object
        ring.data.bevel_depth = 0.3
        touching.objects.link(ring)
        lift = self.settings.ground.modifiers.new("lift", "DISPLACE")
        lift.mid_level, lift.strength = 0, 0.02 / self.settings.ground.scale.z
        self.settings.ground.hide_viewport = True
        engine = self.scene.render.engine

        self.bake()
        sand = self.sand_at(FIRST + 3)
        for place in (under_foot, under_post, under_post + Vector((1.2, 0, 0))):
            self.assertAlmostEqual(self.depth_under(sand, place), 0.1, delta=0.002)
        self.assertGreater(self.depth_under(sand, ring.location), 0.05)
        for place in (under_guide, under_cage):
            self.assertAlmostEqual(self.depth_under(sand, place), -0.02, delta=0.002)
        self.assertIn(f"{guide.name} is in no frame", self.settings.warning)
        render = self.scene.render
        self.assertEqual((render.engine, render.resolution_x, self.scene.camera), (engine, 1920, None))

    def test_the_track_keeps_up_under_time_stretching(self):
        self.scene.render.frame_map_new = 200
        self.scene.frame_start, self.scene.frame_end = 2 * FIRST, 2 * FIRST + 13
        self.bake()
        for frame in (2 * FIRST + 5, 2 * FIRST + 12, 2 * FIRST + 13):
            sand = self.sand_at(frame)
            self.assertAlmostEqual(self.depth_under(sand, ball_at(frame / 2)), 0.1, delta=0.006)
            self.assertLess(self.depth_under(sand, ball_at(frame / 2 + 2)), 0.001)

    def test_a_linked_ground_and_a_folder_from_windows(self):
        self.folder.mkdir()
        stage, library = self.collection_in(None), str(self.folder / "stage.blend")
        stage.objects.link(self.settings.ground)
        bpy.data.libraries.write(library, {stage})
        bpy.data.batch_remove([self.settings.ground, stage])
        bpy.ops.wm.save_as_mainfile(filepath=str(self.folder / "shot.blend"))
        with bpy.data.libraries.load(library, link=True) as (_, wanted):
            wanted.collections = ["group"]
        self.scene.collection.children.link(wanted.collections[0])
        self.settings.ground, self.settings.folder = wanted.collections[0].objects[0], "//cache\\sand\\"
        self.bake()
        self.check_track()
        self.assertIn("is linked", self.settings.warning)
        self.assertTrue((self.folder / "cache/sand").is_dir())

    def test_undo_stops_a_bake_and_takes_back_a_finished_one(self):
        bpy.ops.ed.undo_push()
        self.bake()
        bpy.ops.ed.undo_push()
        kept = list(self.folder.iterdir())
        with mock.patch("time.sleep", lambda _seconds: bpy.ops.ed.undo()):
            self.assertEqual(bpy.ops.slipface.bake(), {"CANCELLED"})
        self.assertEqual(list(self.folder.iterdir()), kept)
        self.assertIsNone(bpy.context.scene.slipface.result)
        self.assertIn("UNDO", bpy.ops.slipface.bake.bl_options)

    def test_a_failure_at_the_end_keeps_the_frames(self):
        self.scene.frame_end = FIRST + 1
        with mock.patch("slipface_blender.bake.make_sand", side_effect=AttributeError("no such thing")):
            self.assertEqual(bpy.ops.slipface.bake(), {"CANCELLED"})
        self.assertIn("frames are kept", self.settings.error)
        self.assertEqual(len(list(self.folder.glob("*/frames/delta.*.exr"))), 2)

    def test_the_materials_are_the_programs(self):
        said = subprocess.run(
            ["slipface", "run", "x", "--material", "?"], capture_output=True, text=True
        ).stderr
        offered = [item.identifier for item in self.settings.bl_rna.properties["material"].enum_items]
        self.assertEqual(re.search(r"choices are (.*)\.", said)[1].split(", "), offered)
