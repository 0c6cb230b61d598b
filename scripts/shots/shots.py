"""Each shot sets up its scene and the add-on's settings, and returns the frame for its still."""

import math
from typing import Any

import bpy
import numpy as np
import walker
from stage import Parts, add_camera, add_ground, add_sun, ease, key, paint, ripples, touch_with, waves


def walk(scene: Any) -> int:
    """From dry sand to wet."""

    def wetness(x: Any, y: Any) -> Any:
        return ease((x + 0.25 * y + 0.08 * waves(x, y, 0.9, 4) + 0.02 * waves(x, y, 0.15, 5) + 0.25) / 0.35)

    x, y = add_ground((3.6, 2.2), 900, lambda x, y: ripples(x, y) * (1 - 0.8 * wetness(x, y)))
    scene.slipface.ground.data.attributes.new("wet", "FLOAT", "POINT").data.foreach_set(
        "value", wetness(x, y)
    )
    scene.slipface.wetness_paint, scene.frame_end = "wet", walker.FRAMES
    touch_with(walker.add_walker())
    add_sun(27, -80)
    add_camera((0.0, -1.2, 1.45), (-0.03, 0, 0.03), 35)
    return 57


def _add_wheel(radius: float) -> Any:
    parts, rubber = Parts(), paint((0.015, 0.015, 0.017), 0.7)

    def on_rim(turn: float, y: float, out: float) -> tuple[float, float, float]:
        return out * radius * math.cos(turn), y, out * radius * math.sin(turn)

    def lathe(profile: Any, material: Any) -> None:
        both = [*((-y, out) for y, out in profile), *reversed(profile)]
        turns = np.linspace(0, math.tau, 64, endpoint=False)
        parts.tube([[on_rim(turn, y, out) for turn in turns] for y, out in both], material)

    lathe([(0.05, 0.55), (0.1, 0.58), (0.122, 0.72), (0.12, 0.85), (0.105, 0.93), (0.06, 0.95)], rubber)
    lathe([(0.1, 0.14), (0.065, 0.2), (0.06, 0.5), (0.105, 0.56), (0.1, 0.6)], paint((0.5, 0.06, 0.02), 0.35))
    for lug in range(44):
        side, turn = (-1) ** lug, lug * math.tau / 44
        section = ((0, 0.88), (0.02, 1), (0.12, 1), (0.14, 0.88))
        ends = ((0.004, 0), (0.12, 0.2))
        rings = [[on_rim(turn + sweep + by, side * y, out) for by, out in section] for y, sweep in ends]
        parts.tube(rings, rubber, smooth=False)
    return parts.add_to_scene("wheel")


def wheel(scene: Any) -> int:
    """A tyre rolls through deep snow, with some slip."""
    radius = 0.36
    add_ground((4, 3.6), 700, lambda x, y: 0.014 * waves(x, y, 1.4, 6) + 0.002 * waves(x, 2 * y, 0.25, 7))
    scene.slipface.material, scene.frame_end = "snow", 56
    tyre = _add_wheel(radius)
    for frame in range(scene.frame_end + 1):
        gone = 0.06 * frame
        key(tyre, "location", frame, (gone - 2.4, 0.15 * math.sin(gone - 2), radius - 0.09))
        key(tyre, "rotation_euler", frame, (0, 1.08 * gone / radius, 0.15 * math.cos(gone - 2)))
    touch_with(tyre)
    add_sun(25, -70, 3.6)
    add_camera((-1.0, -1.2, 1.75), (0.1, 0.05, 0.12), 46)
    return 50


def logo(scene: Any) -> int:
    """Letters rise out of the sand, and it pours off them."""
    add_ground((3.2, 2.4), 760, lambda x, y: ripples(x, y) + 0.01 * waves(x, y, 1.5, 8))
    scene.frame_end = 60
    bpy.ops.object.text_add()
    letters = bpy.context.object
    text = letters.data
    text.body, text.align_x, text.align_y, text.size = "slip", "CENTER", "CENTER", 0.8
    text.extrude, text.offset, text.bevel_depth = 0.12, 0.012, 0.004
    text.materials.append(paint((0.02, 0.09, 0.13), 0.3, 0.5))
    key(letters, "location", 0, (0, 0, -0.2))
    key(letters, "location", 52, (0, 0, 0.05))
    touch_with(letters)
    add_sun(30, -65)
    add_camera((0.25, -1.2, 1.25), (0, -0.1, 0.05), 37)
    return 34


def dune(scene: Any) -> int:
    """A shape that is too steep ahead travels, and the sand supplies its slip face."""

    def heights(x: Any, y: Any, frame: int = 0) -> Any:
        ahead = x + 0.7 - 0.7 * frame / scene.frame_end - 0.42 * y**2
        crescent = 0.7 * np.exp(-((y / 1.35) ** 2) - (ahead / np.where(ahead > 0, 0.4, 1.7)) ** 2)
        lee = ease((ahead + 0.5) / 0.3) * ease((2.2 - ahead) / 1.2) * ease((2.3 - abs(y)) / 0.8)
        return crescent + 0.02 * waves(x, y, 3, 9) + 1.8 * ripples(x / 1.7, -y / 1.7) * (1 - lee)

    scene.frame_end = 96
    x, y = add_ground((10, 8), 600, heights)
    settings = scene.slipface
    settings.ground_moves, settings.heal, settings.grain_size = True, 0.8, 0.0015
    ground = settings.ground
    ground.shape_key_add()
    for frame in range(0, scene.frame_end + 1, 4):
        shape = ground.shape_key_add(from_mix=False)
        shape.data.foreach_set(
            "co", np.stack([x, y, heights(x, y, frame)], axis=1).astype(np.float32).ravel()
        )
        for offset in range(-4, 5):
            key(shape, "value", frame + offset, 1 - abs(offset) / 4)
    add_sun(30, -22)
    add_camera((2.4, -3.9, 4.0), (0.1, -0.3, 0), 46)
    return 90


SHOTS = {shot.__name__: shot for shot in (walk, wheel, logo, dune)}
