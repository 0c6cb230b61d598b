"""Where a prim is at any time."""

from bisect import bisect_right

from pxr import Gf, Usd, UsdGeom


def _blend(first: Gf.Matrix4d, last: Gf.Matrix4d, share: float) -> Gf.Matrix4d:
    """Blends the turn apart from the stretch, so that an arc stays round."""
    parts = []
    for matrix in (first, last):
        is_sound, axes, scale, turn, move, _ = matrix.Factor()
        if not is_sound:
            return first * (1 - share) + last * share
        stretch = axes * Gf.Matrix4d().SetScale(scale) * axes.GetTranspose()
        parts.append((stretch, turn.ExtractRotationQuat(), move))
    (stretch, turn, move), (next_stretch, next_turn, next_move) = parts
    turned = Gf.Matrix4d().SetRotate(Gf.Slerp(share, turn, next_turn))
    blend = (stretch * (1 - share) + next_stretch * share) * turned
    return blend.SetTranslateOnly(move * (1 - share) + next_move * share)


class Placement:
    """Of a prim within the world."""

    def __init__(self, prim: Usd.Prim, known: dict[Usd.Prim, "Placement"]) -> None:
        self._own = UsdGeom.Xformable(prim)
        self._keys = list(self._own.GetTimeSamples()) if self._own else []
        operations = self._own.GetOrderedXformOps() if self._own else []
        self._has_matrix = any(op.GetOpType() == UsdGeom.XformOp.TypeTransform for op in operations)
        self._has_splines = any(op.GetAttr().HasSpline() for op in operations)
        stage = prim.GetStage()
        self._frame = stage.GetTimeCodesPerSecond() / stage.GetFramesPerSecond()
        self._parent = None
        if not prim.IsPseudoRoot() and not (self._own and self._own.GetResetXformStack()):
            self._parent = known.get(prim.GetParent()) or Placement(prim.GetParent(), known)
        self._last: tuple[float, Gf.Matrix4d] | None = None
        known[prim] = self

    def at(self, time: float) -> Gf.Matrix4d:
        if self._last is None or self._last[0] != time:
            above = self._parent.at(time) if self._parent else Gf.Matrix4d(1)
            self._last = (time, self._local(time) * above if self._own else above)
        return self._last[1]

    def _local(self, time: float) -> Gf.Matrix4d:
        after = bisect_right(self._keys, time)
        if 0 < after < len(self._keys) and time > self._keys[after - 1] and not self._has_splines:
            first, last = self._keys[after - 1 : after + 1]
            # USD blends matrices number by number, and baked Euler angles may flip from frame to frame.
            if self._has_matrix or last - first <= 1.001 * self._frame:
                ends = [self._own.GetLocalTransformation(key) for key in (first, last)]
                return _blend(ends[0], ends[1], (time - first) / (last - first))
        return self._own.GetLocalTransformation(time)
