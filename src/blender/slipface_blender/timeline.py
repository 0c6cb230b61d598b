"""Which frames are baked, and how the result finds the file for each."""

from pathlib import Path
from typing import Any, NamedTuple

import bpy

_LONG_AGO = -1_000_000


def load_sequence(first: Path) -> Any:
    image = bpy.data.images.load(str(first))
    if bpy.data.filepath:
        image.filepath = bpy.path.relpath(str(first))
    image.source = "SEQUENCE"
    image.colorspace_settings.is_data = True
    image.use_half_precision = False
    return image


class Timeline(NamedTuple):
    """The files are numbered from 0 for the first frame."""

    frames: range
    # How many times slower time stretching makes it.
    stretch: float
    # Frames for each second that passes for the sand.
    rate: float

    @classmethod
    def of(cls, scene: Any) -> "Timeline":
        settings, render = scene.slipface, scene.render
        owner = settings if settings.use_own_range else scene
        stretch = render.frame_map_new / render.frame_map_old
        rate = render.fps / render.fps_base * stretch / settings.time_scale
        return cls(range(owner.frame_start, owner.frame_end + 1), stretch, rate)

    def lead(self, user: Any) -> None:
        """Has an image user show the file of each frame."""
        first, count = self.frames[0], len(self.frames) - 1
        user.use_auto_refresh = True
        if self.stretch == 1:
            # Blender shows file 1 on its start frame, and file 0 before it.
            user.frame_start, user.frame_duration = first + 1, count
            return
        # Sequences and drivers see the stretched time. So the sequence is held at its end, and a driver
        # picks the file, with an expression that is simple enough to need no Python.
        user.frame_start, user.frame_duration = _LONG_AGO, 1
        picked = f"min(max(floor(frame * {self.stretch:.9f} + 0.5) - ({first}), 0), {count}) - 1"
        user.driver_add("frame_offset").driver.expression = picked
