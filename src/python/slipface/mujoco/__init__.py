"""Steps a MuJoCo model and the sand together. It needs `pip install 'slipface[mujoco]'`."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import numpy as np

try:
    import mujoco
except ImportError as error:
    raise ImportError(
        f"slipface.mujoco needs MuJoCo ({error}).\nInstall it with `pip install 'slipface[mujoco]'`."
    ) from None

from ..errors import KeywordError
from ..simulation import Simulation
from ..values import MapLike, Mesh
from ._shapes import Reals, mesh_of
from ._stiffness import stable_stiffnesses

__all__ = ["Sand"]

# Times this, a row in MuJoCo's axes, which have Z up, is in those of a Mesh.
_TO_MESH = np.array([(1.0, 0, 0), (0, 0, -1), (0, 1, 0)])
_LONGEST_FRAME = 0.01
# The axes of a cross product, for which NumPy's own function is slow.
_NEXT, _LAST = np.array([1, 2, 0]), np.array([2, 0, 1])
_OWN_KEYWORDS = ("model", "collider", "collider_mass", "fps", "frame_time", "time_scale", "gravity")


class Sand:
    """Sand under the named bodies of a model. Its map has its middle at X = Y = 0, and +Y up the picture.

    Each `step` is one frame of the sand, and `steps` of MuJoCo's. It sets `xfrc_applied` of those bodies.
    Other keywords go to the `simulation`, which has the layers, the grains and the ledger.
    """

    def __init__(
        self,
        model: Any,
        data: Any,
        heights: MapLike,
        bodies: str | Iterable[str],
        *,
        cell_size: float,
        steps: int = 1,
        **keywords: Any,
    ) -> None:
        for keyword in keywords:
            if keyword in _OWN_KEYWORDS or keyword.startswith("collider"):
                raise KeywordError(f"{keyword} follows from the model.\nLeave it out.")
        self.model, self.data, self._steps = model, data, steps
        self.frame_time = steps * float(model.opt.timestep)
        if not (isinstance(steps, int) and 0 < self.frame_time <= _LONGEST_FRAME):
            raise ValueError(
                f"{steps} steps of the model last {self.frame_time:g} s.\n"
                f"Give a whole number that lasts at most {_LONGEST_FRAME} s."
            )
        if model.opt.gravity[:2].any() or model.opt.gravity[2] >= 0:
            raise ValueError(
                "the model's gravity does not point down Z.\nFor a slope, tilt the heights instead."
            )
        self._bodies = [self._number_of(name) for name in ([bodies] if isinstance(bodies, str) else bodies)]
        if not self._bodies or len(set(self._bodies)) < len(self._bodies):
            raise ValueError(
                "bodies is empty, or names one twice.\nName each body that touches the sand once."
            )

        meshes = [mesh_of(model, body, cell_size) for body in self._bodies]
        self._middles = np.array([points.mean(axis=0) for points, _ in meshes])
        mujoco.mj_forward(model, data)
        self._stiffnesses = stable_stiffnesses(model, data, self._bodies, meshes, self.frame_time)
        self.simulation = Simulation(
            heights,
            model="avalanche",
            cell_size=cell_size,
            frame_time=self.frame_time,
            gravity=-float(model.opt.gravity[2]),
            collider=[Mesh(points @ _TO_MESH, triangles) for points, triangles in meshes],
            collider_origin="centre",
            **keywords,
        )
        # Of the last frame, in MuJoCo's axes: the force, and the torque about the centre of mass.
        self.forces = np.zeros((len(self._bodies), 2, 3))
        self._pose()
        # This builds the scene with the bodies where they start, before the next poses move them.
        self.simulation.advance()

    def _number_of(self, name: str) -> int:
        number = int(mujoco.mj_name2id(self.model, mujoco.mjtObj.mjOBJ_BODY, name))
        if number < 1:
            names = ", ".join(self.model.body(body).name for body in range(1, self.model.nbody))
            raise ValueError(f"the model has no body {name}.\nChoose from {names}.")
        return number

    def _middles_in_world(self) -> Reals:
        turns = self.data.xmat[self._bodies].reshape(-1, 3, 3)
        return np.asarray(self.data.xpos[self._bodies] + (turns @ self._middles[..., None])[..., 0])

    def _pose(self) -> None:
        places, turns = self.data.xpos[self._bodies] @ _TO_MESH, self.data.xquat[self._bodies]
        turns[:, 1:] = turns[:, 1:] @ _TO_MESH
        for index, stiffness in enumerate(self._stiffnesses):
            self.simulation.set_pose(index, places[index], turns[index], stiffness=stiffness)

    def step(self, frames: int = 1) -> None:
        for _ in range(frames):
            self.data.xfrc_applied[self._bodies] = self.forces.reshape(-1, 6)
            mujoco.mj_step(self.model, self.data, self._steps)
            mujoco.mj_kinematics(self.model, self.data)
            self._pose()
            self.simulation.advance()
            forces = self.simulation.forces @ _TO_MESH.T
            arms = self._middles_in_world() - self.data.xipos[self._bodies]
            forces[:, 1] += arms[:, _NEXT] * forces[:, 0, _LAST] - arms[:, _LAST] * forces[:, 0, _NEXT]
            self.forces = forces
