"""How stiff the sand may be under each body, given that its force comes a frame late."""

from typing import Any

import mujoco
import numpy as np

from ._shapes import Reals, Triangles

# The fastest swing that a body can have on the sand takes 2 pi times so many frames.
_FRAMES_A_RADIAN = 2.5
# Sand is at most this stiff along a face, beside 1 square to it.
_SHEAR = 0.3


def _softest_rows(model: Any, data: Any, body: int, mesh: tuple[Reals, Triangles]) -> Reals:
    """The Jacobian of the place on a body that a push moves most, with less weight along its face."""
    corners = (mesh[0] @ data.xmat[body].reshape(3, 3).T)[mesh[1]]
    normals = np.cross(corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0])
    normals /= np.maximum(np.linalg.norm(normals, axis=1, keepdims=True), 1e-30)
    square = normals[:, None, :, None] * normals[:, None, None, :]
    weights = square + np.sqrt(_SHEAR) * (np.eye(3) - square)
    # From the motion of the body's origin and its turn, to that of each corner.
    turning = np.cross(corners[:, :, None], np.eye(3))
    reach = (weights @ np.concatenate([np.broadcast_to(np.eye(3), turning.shape), turning], axis=-1)).reshape(
        -1, 3, 6
    )
    jacobian = np.zeros((6, model.nv))
    mujoco.mj_jacBody(model, data, jacobian[:3], jacobian[3:], body)
    mobilities = np.linalg.eigvalsh(reach @ _mobility(model, data, jacobian) @ reach.swapaxes(1, 2))[:, -1]
    return np.asarray(reach[mobilities.argmax()] @ jacobian)


def _mobility(model: Any, data: Any, rows: Reals) -> Reals:
    """The accelerations along the rows, for a force along each."""
    solved = np.empty_like(rows)
    if model.nv:
        mujoco.mj_solveM(model, data, solved, rows)
    return rows @ solved.T


def stable_stiffnesses(
    model: Any, data: Any, bodies: list[int], meshes: list[tuple[Reals, Triangles]], seconds: float
) -> Reals:
    """In newtons a metre, for frames of so many seconds. A body that nothing can move gets 0."""
    rows = [_softest_rows(model, data, body, mesh) for body, mesh in zip(bodies, meshes, strict=True)]
    own = np.array([np.linalg.norm(_mobility(model, data, each), 2) for each in rows])
    masses = np.divide(1, own, out=np.zeros(len(own)), where=own > 0)
    # Bodies of one machine stir each other.
    together = np.concatenate([each * np.sqrt(mass) for each, mass in zip(rows, masses, strict=True)])
    return np.asarray(
        masses
        / max(np.linalg.norm(_mobility(model, data, together), 2), 1)
        / (_FRAMES_A_RADIAN * seconds) ** 2
    )
