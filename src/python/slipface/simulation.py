"""Sand that moves frame by frame."""

from __future__ import annotations

import ctypes
import time
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _convert, _library
from ._job import Job, help_for, option_for
from .errors import KeywordError
from .values import GRAIN, Ball, FilePath, Ledger, MapLike, Mesh, Quanta

if TYPE_CHECKING:
    from typing_extensions import Unpack

    from ._keywords import MapKeywords, RunKeywords, WriteKeywords


_BRISK_SECONDS = 0.05


class Simulation:
    """A shot in memory, with the pixels that `slipface run` would write.

    `heights`, and every other map, is a 2D array or a file. Arrays are copied, and NaN means no data.
    `animated` names "heights" or "angle_map" if `update` is to change them.
    """

    def __init__(
        self, heights: MapLike, *, animated: str | Iterable[str] = (), **keywords: Unpack[RunKeywords]
    ) -> None:
        job = Job("run", {"heights": heights, **keywords})
        if not isinstance(animated, Iterable):
            raise KeywordError(f"animated takes the names of maps, not {type(animated).__name__}.")
        for keyword in [animated] if isinstance(animated, str) else animated:
            job.call("animate", option_for("run", keyword)["name"].encode())
        job.call_at_length("start")
        self._open_job: Job | None = job
        colliders = ctypes.c_size_t()
        job.call("get_collider_count", colliders)
        self._colliders = colliders.value
        self._is_posed = self._is_brisk = False

    @property
    def _job(self) -> Job:
        if self._open_job is None:
            raise ValueError("the simulation is closed.\nStart a new one.")
        return self._open_job

    def close(self) -> None:
        """Frees its memory now, which otherwise happens when nothing refers to it."""
        self._open_job = None

    def __enter__(self) -> Simulation:
        return self

    def __exit__(self, *details: object) -> None:
        self.close()

    def advance(self, frames: int = 1) -> None:
        """After Ctrl-C it can be called again, and the frame that was cut short is the first."""
        frames, began = _convert.to_count("frames", frames), time.monotonic()
        # A thread costs as much as an engine's frame, which is too short to need stopping.
        (self._job.call if self._is_brisk and frames == 1 else self._job.call_at_length)("advance", frames)
        self._is_brisk = self._is_posed and time.monotonic() - began < _BRISK_SECONDS * frames

    def layer(self, name: str = "height", window: ArrayLike | None = None) -> NDArray[np.float32]:
        """A new array of any layer that the program writes. Those that keep a history must be in `layers`.

        With a `window` of left, top, width and height, only those cells come off the device.
        """
        return self._job.layer(name, window)

    def update(self, **maps: Unpack[MapKeywords]) -> None:
        """Replaces maps that it began with, as the next frame of a sequence would.

        `collider` is an array or a Mesh, or a list of them in which None leaves one as it is.
        If any map is refused, none is changed.
        """
        changes: list[tuple[Any, ...]] = []
        for keyword, value in maps.items():
            option = option_for("run", keyword)
            for index, each in enumerate(_convert.each_of(keyword, value) if option["repeats"] else [value]):
                if not option["map"]:
                    raise KeywordError(f"{keyword} is no map, and cannot be updated.")
                if keyword == "collider" and isinstance(each, Mesh):
                    changes.append(("change_mesh", index, _convert.to_mesh(each)))
                elif each is not None:
                    changes.append(
                        ("change_map", option["name"].encode(), index, _convert.to_map(keyword, each))
                    )
        self._job.call("mark_changes")
        try:
            for change in changes:
                self._job.call(*change)
        except BaseException:
            self._job.call("undo_changes")
            raise

    def set_pose(
        self, index: int, position: ArrayLike, quaternion: ArrayLike = (1, 0, 0, 0), *, stiffness: float = 0
    ) -> None:
        """Where a rigid collider is when the next frame ends. Before the first frame, it also starts there.

        Its mesh is turned about its origin, by a quaternion with w first, and that is put at `position`.
        With a `stiffness` in newtons a metre, the sand gives so before it yields, and bears a body at rest.
        """
        pose = _library.Pose(
            _convert.to_point("position", position),
            _convert.to_point("quaternion", quaternion, 4),
            _convert.to_point("stiffness", [stiffness], 1)[0],
        )
        self._job.call("set_pose", _convert.to_count("index", index), pose)
        self._is_posed = True

    def _forces(self) -> list[_library.Force]:
        forces = [_library.Force() for _ in range(self._colliders)]
        for index, force in enumerate(forces):
            self._job.call("get_force", index, force)
        return forces

    @property
    def forces(self) -> NDArray[np.float64]:
        """For each collider, the force and the torque about the mean of its vertices: N by 2 by 3.

        They are means over the last frame, in newtons and metres and in the axes of a Mesh.
        """
        return np.array([force.wrench[:] for force in self._forces()]).reshape(-1, 2, 3)

    @property
    def lifts(self) -> list[float]:
        """How far its `collider_mass` has put each collider above its animated height."""
        return [force.lift for force in self._forces()]

    @property
    def balls(self) -> list[Ball]:
        return [self._ball(index) for index in range(self._job.status().balls)]

    def _ball(self, index: int) -> Ball:
        ball = _library.Ball()
        self._job.call("get_ball", index, ball)
        return Ball(tuple(ball.position), tuple(ball.velocity))

    def set_ball(
        self, index: int, position: ArrayLike | None = None, velocity: ArrayLike | None = None
    ) -> None:
        """Moves or throws one of the balls that it began with."""
        index = _convert.to_count("index", index)
        old = self._ball(index)
        ball = _library.Ball(
            old.position if position is None else _convert.to_point("position", position),
            old.velocity if velocity is None else _convert.to_point("velocity", velocity),
        )
        self._job.call("set_ball", index, ball)

    @property
    def frame(self) -> int:
        """The last that is finished."""
        return int(self._job.status().frame)

    @property
    def steps(self) -> int:
        return int(self._job.status().steps)

    @property
    def cell_size(self) -> tuple[float, float]:
        status = self._job.status()
        return status.cell_width, status.cell_depth

    @property
    def at_rest(self) -> bool:
        answer = ctypes.c_int32()
        self._job.call("is_at_rest", answer)
        return bool(answer.value)

    @property
    def ledger(self) -> Ledger:
        ledger = _library.Ledger()
        self._job.call("get_ledger", ledger)
        start, added, removed, end, airborne = ledger.volumes
        found = Ledger(start, added, removed, end, airborne, Quanta(*ledger.quanta))
        carried = ctypes.c_double()
        self._job.call("get_carried", carried)
        found.carried = carried.value
        return found

    @property
    def grains(self) -> NDArray[np.void]:
        """A structured array with the fields of the program's grains.ply, and in the axes of a Mesh.

        It has the parcels in flight, and with `grains=True` the grains on the sliding surface too.
        """
        count = ctypes.c_size_t()
        self._job.call("get_grains", None, 0, count)
        grains = np.empty(count.value, GRAIN)
        self._job.call("get_grains", grains.ctypes.data, grains.size, count)
        colors, colored = np.empty((grains.size, 3), np.uint8), ctypes.c_int64()
        self._job.call("get_grain_colors", colors.ctypes.data, grains.size, colored)
        if colored.value < 0:
            return grains
        fields = np.dtype([*GRAIN.descr, ("red", "u1"), ("green", "u1"), ("blue", "u1")])
        return np.hstack([grains.view(np.uint8).reshape(-1, GRAIN.itemsize), colors]).view(fields).ravel()

    def write(self, path: FilePath, layer: str = "height", **keywords: Unpack[WriteKeywords]) -> None:
        """As `slipface.write`, with the cell size, the settings and an input file's place on the map."""
        job = self._job
        Job("write", keywords).call(
            "write_layer", _convert.to_bytes("path", path), job.handle, _convert.to_bytes("layer", layer)
        )
        job.pass_on_warnings()

    def save(self, path: FilePath) -> None:
        """Saves the last frame's state, with the maps that it used."""
        self._job.call("save", _convert.to_bytes("path", path))

    def load(self, path: FilePath) -> None:
        """Goes to a state that was saved by a simulation with the same first maps and keywords."""
        self._job.call("load", _convert.to_bytes("path", path))


Simulation.__doc__ = f"{Simulation.__doc__}{help_for('run')}"
