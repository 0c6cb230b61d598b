"""The program's arguments for a bake, which runs in the bake's folder."""

import math
from typing import Any

from .inputs import Ground
from .shading import LOOKS
from .timeline import Timeline

# A bake that is stopped loses at most so many frames.
_FRAMES_A_CHECKPOINT = 12


def has_color(settings: Any, ground: Ground) -> bool:
    return "color" in ground.maps or bool(settings.use_color_below)


def _material_options(settings: Any, has_objects: bool) -> dict[str, Any]:
    options = {"material": settings.material}
    if settings.use_own_material:
        options |= {"angle": math.degrees(settings.angle), "cohesion": settings.cohesion}
        if has_objects:
            options["compress"] = settings.packing
    return options


def arguments_for(scene: Any, ground: Ground, colliders: list[Any]) -> list[str]:
    settings, grid, time = scene.slipface, ground.grid, Timeline.of(scene)
    layers = ["delta", "rest", "rest2", "disturbed"]
    options = {
        "output": "frames",
        "format": "exr-rgb",
        "compression": "zips",
        "checkpoint-every": _FRAMES_A_CHECKPOINT,
        "model": "avalanche",
        "cell-size": ",".join(str(side * grid.metres) for side in grid.cell),
        "frames": f"0-{len(time.frames) - 1}",
        "fps": time.rate,
        **_material_options(settings, bool(colliders)),
        **{name: f"inputs/{name}.npy" for name in ground.maps},
    }
    if settings.depth > 0:
        options["sand-depth"] = settings.depth * grid.metres
    if settings.heal > 0:
        options["heal"] = settings.heal
    if colliders:
        options["spray"] = settings.spray
        layers += ["height", "carried", "carried-velocity"]
    if has_color(settings, ground):
        options.setdefault("color", ",".join(map(str, LOOKS[settings.material].color)))
        layers += ["color", "carried-color"] if colliders else ["color"]
    if settings.use_color_below:
        options["color-below"] = ",".join(map(str, settings.color_below))
    masses = [f"--collider-mass={each.slipface_mass}" for each in colliders]
    return [
        *("run", "inputs/ground.####.npy" if settings.ground_moves else "inputs/ground.0000.npy"),
        f"--layers={','.join(layers)}",
        *(["--grains"] if settings.use_grains else []),
        *([*masses, "--collider-forces"] if any(each.slipface_mass > 0 for each in colliders) else []),
        *(f"--{name}={value}" for name, value in options.items()),
        *(f"--collider=inputs/{index}.####.ply" for index in range(len(colliders))),
    ]
