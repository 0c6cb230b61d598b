"""Blender's own poses are the answer for the files that it exports."""

import json
import math
import subprocess
import sys
import unittest
from pathlib import Path

import bpy
import numpy as np

SCRATCH = Path(sys.argv[sys.argv.index("--") + 2])
FRAMES = 16
MODELS = Path("/usr/share/assimp/models")


def slipface(*arguments):
    done = subprocess.run(["slipface", *map(str, arguments)], capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout


def key(thing, name, *pairs):
    for frame, value in pairs:
        setattr(thing, name, value)
        thing.keyframe_insert(name, frame=frame)


def leg(unit):
    """A limb on two bones, under a turned and scaled armature, that sweeps the sand as it bends."""
    bpy.ops.object.armature_add(location=(-0.2 * unit, 0.1 * unit, 0.55 * unit), rotation=(0, 0, 0.5))
    rig = bpy.context.object
    bpy.ops.object.mode_set(mode="EDIT")
    thigh, shin = rig.data.edit_bones[0], rig.data.edit_bones.new("shin")
    thigh.tail = shin.head = (0, 0, -0.15 * unit)
    shin.tail, shin.parent = (0, 0, -0.3 * unit), thigh
    bpy.ops.object.mode_set(mode="OBJECT")
    bpy.ops.mesh.primitive_uv_sphere_add(radius=1, location=(0, 0, -0.15 * unit))
    limb = bpy.context.object
    for vertex in limb.data.vertices:
        vertex.co = [value * size * unit for value, size in zip(vertex.co, (0.05, 0.07, 0.155), strict=True)]
    upper, lower = limb.vertex_groups.new(name="Bone"), limb.vertex_groups.new(name="shin")
    for vertex in limb.data.vertices:
        share = min(max(0.5 - 8 * vertex.co.z / unit, 0), 1)
        upper.add([vertex.index], 1 - share, "REPLACE")
        lower.add([vertex.index], share, "REPLACE")
    limb.parent, rig.scale = rig, (2, 2, 2)
    limb.modifiers.new("skin", "ARMATURE").object = rig
    for bone, first, last in zip(rig.pose.bones, (0.6, 0.3), (-0.5, -0.5), strict=True):
        bone.rotation_mode = "XYZ"
        key(bone, "rotation_euler", (0, (0.1, 0, first)), (FRAMES, (-0.1, 0.2, last)))


def blob(unit):
    """Two shapes, one after the other, push a ball into the sand and along it."""
    bpy.ops.mesh.primitive_uv_sphere_add(radius=0.15 * unit, location=(0.1 * unit, -0.2 * unit, 0.17 * unit))
    ball = bpy.context.object
    ball.rotation_euler.z = 1
    ball.shape_key_add()
    for offset, first, last in (((0, 0, -0.07), 0, 6), ((0.3, 0.1, 0), 5, FRAMES)):
        shape = ball.shape_key_add(from_mix=False)
        for point in shape.data:
            share = 1 - max(point.co.z / (0.15 * unit), 0)
            point.co = [value + by * share * unit for value, by in zip(point.co, offset, strict=True)]
        key(shape, "value", (first, 0), (last, 1))


def paddle(unit):
    """A mirrored box hangs off its axle, which turns one and a half times as it goes."""
    bpy.ops.object.empty_add()
    axle = bpy.context.object
    bpy.ops.mesh.primitive_cube_add(size=0.2 * unit, location=(0.05 * unit, 0, 0))
    bpy.context.object.parent, bpy.context.object.scale = axle, (1, -0.7, 0.5)
    key(
        axle,
        "location",
        (0, (-0.4 * unit, -0.2 * unit, 0.11 * unit)),
        (FRAMES, (0.4 * unit, 0.3 * unit, 0.1 * unit)),
    )
    key(axle, "rotation_euler", (0, (0, 0, 0.4)), (FRAMES, (0, 3 * math.pi, 0.6)))


def evaluated_meshes():
    graph = bpy.context.evaluated_depsgraph_get()
    for thing in bpy.context.scene.objects:
        if thing.type == "MESH" and thing.data.polygons and thing.visible_get():
            posed = thing.evaluated_get(graph)
            points = np.array([posed.matrix_world @ vertex.co for vertex in posed.data.vertices])
            yield points[:, [0, 2, 1]] * (1, 1, -1), posed.data.polygons


def track_of(collider, *options):
    """Blender loads the picture."""
    np.save(SCRATCH / "flat.npy", np.zeros((160, 160), np.float32))
    slipface(
        *("run", SCRATCH / "flat.npy", "--cell-size=0.01", "--collider-origin=centre", "--model=avalanche"),
        *(f"--frames={FRAMES}-{FRAMES}", "--layers=height", "--format=exr-rgb", "-o", SCRATCH / "out"),
        *("--collider", collider, *options),
    )
    image = bpy.data.images.load(str(SCRATCH / f"out/height.{FRAMES:04}.exr"))
    return np.array(image.pixels)[::4]


@unittest.skipIf(bpy.app.version < (5, 0, 0), "one version will do, and only this has all the exporters")
class SceneFiles(unittest.TestCase):
    def setUp(self):
        bpy.ops.wm.read_factory_settings(use_empty=True)

    def exports(self, unit):
        """Yields each file, and the options that it needs."""
        # Blender's glTF ignores the scene's unit.
        bpy.ops.export_scene.gltf(filepath=str(SCRATCH / "a.glb"))
        yield "a.glb", [f"--collider-scale={1 / unit}"]
        for up, forward in (("Y", "-Z"), ("Z", "Y")):
            bpy.ops.export_scene.fbx(
                filepath=str(SCRATCH / f"{up}.fbx"),
                axis_up=up,
                axis_forward=forward,
                bake_anim_use_all_actions=False,
                bake_anim_use_nla_strips=False,
                bake_anim_simplify_factor=0,
            )
            yield f"{up}.fbx", []
        for turns in (False, True):
            bpy.ops.wm.usd_export(
                filepath=str(SCRATCH / f"{turns}.usdc"),
                export_animation=True,
                convert_orientation=turns,
                convert_scene_units="CENTIMETERS" if turns else "METERS",
            )
            yield f"{turns}.usdc", [f"--collider-scale={1 / unit}"]

    def check(self, build, unit=1):
        scene = bpy.context.scene
        scene.frame_start, scene.frame_end, scene.unit_settings.scale_length = 0, FRAMES, 1 / unit
        build(unit)
        # Four poses a frame, so that its own arcs are round.
        for step in range(4 * FRAMES + 1):
            scene.frame_set(step // 4, subframe=step % 4 / 4)
            points, faces = next(evaluated_meshes())
            lines = [f"v {x} {y} {z}" for x, y, z in points / unit]
            lines += ["f " + " ".join(str(corner + 1) for corner in face.vertices) for face in faces]
            (SCRATCH / f"pose.{step:04}.obj").write_text("\n".join(lines))
        wanted = track_of(SCRATCH / "pose.####.obj", "--fps=96", "--time-scale=4")
        self.assertGreater(np.abs(wanted).sum() * 1e-4, 1e-3)
        scene.frame_set(0)
        for name, options in self.exports(unit):
            with self.subTest(name):
                miss = np.abs(track_of(SCRATCH / name, *options) - wanted).sum() / np.abs(wanted).sum()
                print(f"{self._testMethodName} {name}: {miss:.1%} of the sand moved", file=sys.stderr)
                self.assertLess(miss, 0.05)

    def test_skin(self):
        self.check(leg)

    def test_morphs(self):
        self.check(blob)

    def test_rigid(self):
        self.check(paddle)

    def test_skin_in_centimetres(self):
        self.check(leg, 100)

    def test_morphs_in_centimetres(self):
        self.check(blob, 100)

    def test_rigid_in_centimetres(self):
        self.check(paddle, 100)

    def test_files_from_other_tools_lie_where_blender_puts_them(self):
        files = [each for each in sorted(MODELS.glob("FBX/*.*")) if each.stem != "transparentTest"]
        self.assertGreater(len(files), 10)
        for file in files:
            with self.subTest(file.name):
                self.setUp()
                bpy.ops.wm.fbx_import(filepath=str(file), use_anim=False)
                points = np.concatenate([points for points, _ in evaluated_meshes()])
                said = json.loads(slipface("info", file, "--json"))
                box = points.min(axis=0), points.max(axis=0)
                np.testing.assert_allclose((said["min"], said["max"]), box, atol=1e-3 * max(said["size"]))
