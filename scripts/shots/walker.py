"""A rigged figure in boots, which walks along X. samples/walker.glb is its export."""

import math
from typing import Any

import bpy
import numpy as np
from mathutils import Matrix, Vector
from stage import Parts, ease, key, paint

FRAMES = 72
# A stride is two steps. A foot is on the ground for the share _STANCE of it.
_STRIDE, _FRAMES_A_STRIDE, _STANCE = 1.1, 28, 0.62
_START, _SINKING, _TOE_OUT = -1.45, 0.018, 0.12
# In the rest pose, from the ground under the ankle.
_HIP, _KNEE, _ANKLE = Vector((0, 0, 0.92)), Vector((0, 0, 0.5)), Vector((0, 0, 0.09))
_HEEL, _BALL = Vector((-0.07, 0, 0)), Vector((0.125, 0, 0))
_SIDES = {"left": 0.1, "right": -0.1}
# Along a boot: X, the half width, and the top.
_BOOT = np.array(
    [
        *(
            (-0.078, 0.012, 0.07),
            (-0.07, 0.028, 0.11),
            (-0.05, 0.04, 0.14),
            (0, 0.043, 0.15),
            (0.05, 0.042, 0.13),
        ),
        *(
            (0.09, 0.049, 0.095),
            (0.13, 0.054, 0.075),
            (0.17, 0.049, 0.067),
            (0.2, 0.035, 0.058),
            (0.215, 0.012, 0.04),
        ),
    ]
)
_AROUND = np.linspace(0, math.tau, 20, endpoint=False)


def _column(sections: Any) -> Any:
    """Level rings, each from a height and its half sizes along X and Y."""
    return [[(x * np.cos(turn), y * np.sin(turn), z) for turn in _AROUND] for z, x, y in sections]


def _add_boot(parts: Parts, leather: Any, rubber: Any) -> None:
    along = np.interp(np.linspace(0, 9, 28), range(10), _BOOT[:, 0])
    widths, tops = (np.interp(along, _BOOT[:, 0], _BOOT[:, column]) for column in (1, 2))
    arch = np.linspace(0, math.pi, 12)
    upper = [
        [(x, width * np.cos(turn), 0.028 + (top - 0.028) * abs(np.sin(turn)) ** 0.7) for turn in arch]
        for x, width, top in zip(along, widths, tops, strict=True)
    ]
    parts.tube(upper, leather)
    parts.tube(_column([(0.06, 0.058, 0.041), (0.14, 0.052, 0.043), (0.22, 0.055, 0.048)]), leather)

    def slab(places: Any, low: float, high: float) -> None:
        sides = np.interp(places, _BOOT[:, 0], _BOOT[:, 1]) + 0.004
        rings = [
            [(x, y, low), (x, y, high), (x, -y, high), (x, -y, low)]
            for x, y in zip(places, sides, strict=True)
        ]
        parts.tube(rings, rubber, smooth=False)

    slab(along, 0.008, 0.03)
    for start in (-0.076, -0.04, -0.004, 0.072, 0.108, 0.144, 0.18):
        slab(np.linspace(start, start + 0.021, 3), 0, 0.01)


def _add_mesh(rig: Any) -> Any:
    cloth, leather, rubber = (
        paint((0.035, 0.06, 0.1), 0.9),
        paint((0.13, 0.05, 0.02), 0.5),
        paint((0.02, 0.02, 0.02)),
    )
    parts, weights = Parts(), []
    leg = [
        (0.19, 0.05, 0.045),
        (0.2, 0.068, 0.062),
        (0.25, 0.062, 0.058),
        (0.36, 0.068, 0.064),
        (0.45, 0.062, 0.06),
    ]
    leg += [(0.5, 0.066, 0.062), (0.56, 0.07, 0.066), (0.75, 0.088, 0.085), (0.95, 0.1, 0.095)]
    for side, offset in _SIDES.items():
        first = len(parts.points)
        _add_boot(parts, leather, rubber)
        parts.tube(_column(leg), cloth)
        for number in range(first, len(parts.points)):
            x, _, z = point = parts.points[number]
            point[1] += offset
            thigh, foot, toe = ease((z - 0.44) / 0.12), 1 - ease((z - 0.1) / 0.1), ease((x - 0.1) / 0.05)
            shares = {"thigh": thigh, "shin": 1 - thigh - foot, "foot": foot * (1 - toe), "toe": foot * toe}
            weights += [(f"{bone}.{side}", number, share) for bone, share in shares.items() if share > 0]
    trunk = [(0.86, 0.08, 0.16), (0.95, 0.115, 0.2), (1.1, 0.1, 0.16), (1.35, 0.12, 0.19), (1.47, 0.08, 0.2)]
    trunk += [
        (1.52, 0.05, 0.05),
        (1.56, 0.05, 0.05),
        (1.62, 0.09, 0.075),
        (1.72, 0.095, 0.08),
        (1.78, 0.04, 0.04),
    ]
    weights += [("hips", number, 1) for number in parts.tube(_column(trunk), cloth)]
    body = parts.add_to_scene("walker")
    groups = {bone.name: body.vertex_groups.new(name=bone.name) for bone in rig.data.bones}
    for bone, number, share in weights:
        groups[bone].add([number], share, "REPLACE")
    body.parent = body.modifiers.new("skin", "ARMATURE").object = rig
    return body


def _add_rig() -> Any:
    bpy.ops.object.armature_add(location=(0, 0, 0), enter_editmode=True)
    rig = bpy.context.object
    hips = rig.data.edit_bones[0]
    hips.name, hips.head, hips.tail = "hips", _HIP, (0, 0, 1.5)
    joints = (_HIP, _KNEE, _ANKLE, _BALL, _BALL + Vector((0.09, 0, 0)))
    for side, offset in _SIDES.items():
        parent = hips
        for name, head, tail in zip(("thigh", "shin", "foot", "toe"), joints, joints[1:], strict=False):
            bone = rig.data.edit_bones.new(f"{name}.{side}")
            bone.head, bone.tail, bone.parent = (
                head + Vector((0, offset, 0)),
                tail + Vector((0, offset, 0)),
                parent,
            )
            parent = bone
    bpy.ops.object.mode_set(mode="OBJECT")
    return rig


def _pitched(pivot: Any, angle: float) -> Any:
    return Matrix.Translation(pivot) @ Matrix.Rotation(angle, 4, "Y") @ Matrix.Translation(-pivot)


def _foot_at(strides: float, lag: float, offset: float) -> tuple[Any, Any]:
    """How the foot and its toe move from the rest pose. Its heel strikes `lag` into each stride."""
    count, phase = divmod(strides - lag, 1)
    swing = max(phase - _STANCE, 0) / (1 - _STANCE)
    lift = 0.11 * ease(3.5 * swing) * ease(1.8 * (1 - swing)) - _SINKING
    gone = count + lag + ease((swing - 0.06) / 0.84)
    place = Matrix.Translation((_START + 0.22 + _STRIDE * gone, offset, lift))
    place @= Matrix.Rotation(math.copysign(_TOE_OUT, offset), 4, "Z")
    toe_up = 0.22 * (1 - ease(phase / 0.1) + ease(2 * swing - 1))
    heel_up = 0.85 * (ease((phase - 0.33) / 0.4) - ease(1.6 * swing - 0.45))
    foot = place @ _pitched(_HEEL, -toe_up) @ _pitched(_BALL, heel_up)
    return foot, foot @ _pitched(_BALL, -heel_up * 0.8 * (1 - ease(2 * swing - 0.2)))


def _reach(head: Any, tail: Any, rest: Any) -> Any:
    """The move that takes a bone, which hangs straight down from `rest`, to those ends."""
    turn = Vector((0, 0, -1)).rotation_difference(tail - head).to_matrix().to_4x4()
    return Matrix.Translation(head) @ turn @ Matrix.Translation(-rest)


def _moves_at(frame: int) -> dict[str, Any]:
    strides = frame / _FRAMES_A_STRIDE
    bob = -0.075 - 0.018 * math.cos(2 * math.tau * (strides - 0.05))
    moves = {"hips": Matrix.Translation((_START + _STRIDE * strides, 0, bob))}
    for (side, offset), lag in zip(_SIDES.items(), (0, 0.5), strict=True):
        foot, toe = _foot_at(strides, lag, offset)
        hip, ankle = moves["hips"] @ (_HIP + Vector((0, offset, 0))), foot @ _ANKLE
        down = ankle - hip
        bend = math.sqrt(max(0.415**2 - down.length_squared / 4, 0))
        knee = hip + down / 2 + bend * down.cross(Vector((0, 1, 0))).normalized()
        found = {
            "thigh": _reach(hip, knee, _HIP),
            "shin": _reach(knee, ankle, _KNEE),
            "foot": foot,
            "toe": toe,
        }
        moves |= {
            f"{name}.{side}": move @ Matrix.Translation((0, -offset, 0)) for name, move in found.items()
        }
    return moves


def add_walker() -> Any:
    """It is animated from frame 0 to FRAMES. Returns its mesh."""
    rig = _add_rig()
    for frame in range(FRAMES + 1):
        moves = _moves_at(frame)
        for bone in rig.pose.bones:
            rest = bone.bone.matrix_local
            inherited = moves[bone.parent.name] @ rest if bone.parent else rest
            own = inherited.inverted() @ moves[bone.name] @ rest
            key(bone, "location", frame, own.to_translation())
            key(bone, "rotation_quaternion", frame, own.to_quaternion())
    return _add_mesh(rig)
