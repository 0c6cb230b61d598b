"""Objects with a mass, which follow an empty that has the height that the sand gave them."""

import csv
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import bpy

from .errors import BakeError
from .timeline import Timeline

_CONSTRAINT = "slipface lift"


def _lifted() -> list[tuple[Any, Any]]:
    return [
        (each, each.constraints[_CONSTRAINT]) for each in bpy.data.objects if _CONSTRAINT in each.constraints
    ]


def _mover_of(collider: Any) -> Any:
    """A skin that is moved apart from its bones would bend differently."""
    return collider.find_armature() or collider


def check_mass(collider: Any, colliders: list[Any]) -> None:
    if collider.slipface_mass == 0:
        return
    mover = _mover_of(collider)
    if mover.library is not None:
        raise BakeError(
            f"{collider.name} has a mass, but is linked and cannot be moved.\nMake a library override of it."
        )
    for other in colliders:
        if other != collider and (_mover_of(other) == mover or other in mover.children_recursive):
            raise BakeError(
                f"{collider.name} has a mass, and {other.name} would sink with it.\nJoin the two objects."
            )


@contextmanager
def without_lifts() -> Iterator[None]:
    """So that a bake sees the animation, and not what the last one made of it."""
    active = [constraint for _, constraint in _lifted() if not constraint.mute]
    try:
        for constraint in active:
            constraint.mute = True
        yield
    finally:
        for constraint in active:
            constraint.mute = False


def remove_lifts(empties: list[Any]) -> None:
    for owner, constraint in _lifted():
        if constraint.target in empties:
            owner.constraints.remove(constraint)


def make_lifts(colliders: list[Any], folder: Path, time: Timeline, metres: float) -> list[Any]:
    """Returns an empty for each collider that has a mass. `follow` ties the two."""
    empties = {
        index: bpy.data.objects.new(f"{each.name} lift", None)
        for index, each in enumerate(colliders)
        if each.slipface_mass > 0
    }
    if not empties:
        return []
    with (folder / "forces.csv").open() as table:
        for row in csv.DictReader(table):
            if empty := empties.get(int(row["collider"])):
                empty.location.z = float(row["lift"]) / metres
                empty.keyframe_insert(
                    "location", index=2, frame=(time.frames[0] + int(row["frame"])) / time.stretch
                )
    return list(empties.values())


def follow(colliders: list[Any], empties: list[Any]) -> None:
    for collider, empty in zip((each for each in colliders if each.slipface_mass > 0), empties, strict=True):
        constraint = _mover_of(collider).constraints.new("COPY_LOCATION")
        constraint.name, constraint.target, constraint.target_space = _CONSTRAINT, empty, "LOCAL"
        constraint.use_x, constraint.use_y, constraint.use_offset = False, False, True
