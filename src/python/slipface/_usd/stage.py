"""The objects of a USD stage, and their poses. Times within USD are time codes."""

from pathlib import Path
from typing import Any

import numpy as np
from pxr import Gf, Usd, UsdGeom, UsdSkel, UsdUtils, Vt

from .errors import SceneError
from .layers import side_files
from .placing import Placement
from .shapes import KINDS, Corners, Points, polygons_of


def _keys_of(prim: Usd.Prim) -> set[float]:
    keys: set[float] = set()
    for attribute in prim.GetAuthoredAttributes():
        if not attribute.GetName().startswith("primvars:"):
            keys.update(attribute.GetTimeSamples())
            keys.update(attribute.GetSpline().GetKnots().keys() if attribute.HasSpline() else [])
    return keys


def _lineage(prim: Usd.Prim) -> list[Usd.Prim]:
    return [] if prim.IsPseudoRoot() else [prim, *_lineage(prim.GetParent())]


class _Skin:
    """The skeleton and the blend shapes of one mesh."""

    def __init__(self, skeleton: UsdSkel.SkeletonQuery, skinning: UsdSkel.SkinningQuery) -> None:
        self.skeleton = skeleton
        self.skinning = skinning
        self._shapes = UsdSkel.BlendShapeQuery(UsdSkel.BindingAPI(skinning.GetPrim()))
        self._indices = self._shapes.ComputeBlendShapePointIndices()
        self._offsets = self._shapes.ComputeSubShapePointOffsets()

    def prims(self) -> list[Usd.Prim]:
        animation = self.skeleton.GetAnimQuery()
        return _lineage(self.skeleton.GetPrim()) + ([animation.GetPrim()] if animation else [])

    def deform(self, rest: Points, time: float) -> Points:
        points = Vt.Vec3fArray.FromNumpy(rest.astype(np.float32))
        animation = self.skeleton.GetAnimQuery()
        is_sound = True
        if self.skinning.HasBlendShapes() and animation:
            given = animation.ComputeBlendShapeWeights(time)
            named = dict(zip(animation.GetBlendShapeOrder(), given or [], strict=False))
            weights = Vt.FloatArray([named.get(name, 0) for name in self.skinning.GetBlendShapeOrder()])
            shares = self._shapes.ComputeSubShapeWeights(weights)
            is_sound = self._shapes.ComputeDeformedPoints(*shares, self._indices, self._offsets, points)
        if self.skinning.HasJointInfluences():
            joints = self.skeleton.ComputeSkinningTransforms(time)
            is_sound = is_sound and self.skinning.ComputeSkinnedPoints(joints, points, time)
        if not is_sound:
            raise ValueError(
                f"the skin or the blend shapes of {self.skinning.GetPrim().GetPath()} do not fit"
            )
        return np.array(points, np.float64).reshape(-1, 3)


class Stage:
    def __init__(self, path: Path) -> None:
        # While this lasts, USD's own warnings go to it and not to the terminal.
        self._complaints = UsdUtils.CoalescingDiagnosticDelegate()
        self._side_files = side_files(path)
        self._stage = Usd.Stage.Open(str(path))
        for error in self._stage.GetCompositionErrors():
            raise SceneError(
                f"is damaged: {' '.join(str(error).split())[:300]}\nMend it, or export it again."
            )
        self._rate = self._stage.GetTimeCodesPerSecond()
        self._metres = UsdGeom.GetStageMetersPerUnit(self._stage)
        self._up = UsdGeom.GetStageUpAxis(self._stage)
        if not (self._rate > 0 and self._stage.GetFramesPerSecond() > 0 and 0 < self._metres < np.inf):
            raise ValueError("its unit of length or of time is not above 0")
        self._warnings: list[str] = []
        if not UsdGeom.StageHasAuthoredMetersPerUnit(self._stage):
            self._warnings.append("it states no unit, and so is in centimetres, as USD has it")
        self._skeletons = UsdSkel.Cache()
        self._skins: dict[Usd.Prim, _Skin] = {}
        self._placements: dict[Usd.Prim, Placement] = {}
        self._prims: list[Usd.Prim] = []
        walk = iter(self._stage.Traverse(Usd.TraverseInstanceProxies()))
        for prim in walk:
            self._visit(prim)
            if prim.IsA(UsdGeom.PointInstancer):
                walk.PruneChildren()

    def _visit(self, prim: Usd.Prim) -> None:
        if prim.IsA(UsdSkel.Root):
            root, everything = UsdSkel.Root(prim), Usd.TraverseInstanceProxies()
            self._skeletons.Populate(root, everything)
            for binding in self._skeletons.ComputeSkelBindings(root, everything):
                skeleton = self._skeletons.GetSkelQuery(binding.GetSkeleton())
                for skinning in binding.GetSkinningTargets():
                    self._skins[skinning.GetPrim()] = _Skin(skeleton, skinning)
        if not (prim.IsA(UsdGeom.Gprim) or prim.IsA(UsdGeom.PointInstancer)):
            return
        if (purpose := UsdGeom.Imageable(prim).ComputePurpose()) in ("guide", "proxy"):
            self._warnings.append(f'"{prim.GetName()}" is a {purpose}, and is left out as in a render')
        elif prim.GetTypeName() in KINDS or prim.IsA(UsdGeom.PointInstancer):
            self._prims.append(prim)
        else:
            self._warnings.append(f'"{prim.GetName()}" is no polygon mesh, and is left out')

    def _keys(self, prims: list[Usd.Prim]) -> list[float]:
        """In seconds."""
        movers = {above for prim in prims for above in _lineage(prim)}
        movers.update(mover for prim in prims if prim in self._skins for mover in self._skins[prim].prims())
        keys = sorted(key / self._rate for key in set().union(*map(_keys_of, movers)))
        return keys if len(keys) > 1 else []

    def _describe(self, prim: Usd.Prim) -> dict[str, Any]:
        fault, triangles, deformers = "", 0, []
        skin = self._skins.get(prim)
        if prim.IsA(UsdGeom.PointInstancer):
            fault = "is a point instancer, which is not read.\nExport its instances as meshes."
        else:
            corners = polygons_of(prim, self._stage.GetStartTimeCode())[1]
            triangles = max(0, len(corners) - 3 * int((corners < 0).sum()))
        if skin is None and UsdSkel.BindingAPI(prim).GetJointIndicesAttr().HasAuthoredValue():
            fault = "has skin weights, and no skeleton under a SkelRoot.\nExport it with its skeleton."
        if skin is not None:
            deformers += ["skin"] * skin.skinning.HasJointInfluences()
            deformers += ["morphs"] * skin.skinning.HasBlendShapes()
        if mesh := UsdGeom.Mesh(prim):
            deformers += ["point cache"] * mesh.GetPointsAttr().ValueMightBeTimeVarying()
            scheme = mesh.GetSubdivisionSchemeAttr()
            if scheme.HasAuthoredValue() and scheme.Get() not in ("none", "bilinear"):
                self._warnings.append(f'"{prim.GetName()}" is subdivided, and presses with its coarse cage')
        if not _keys_of(prim) and not self._keys([prim]) and not self._shows(prim, 0):
            self._warnings.append(f'"{prim.GetName()}" is invisible, and is left out')
        return {
            "name": prim.GetName(),
            "aliases": [str(prim.GetPath()), *(above.GetName() for above in _lineage(prim))],
            "triangles": triangles,
            "deformers": deformers,
            "fault": fault,
        }

    def describe(self) -> dict[str, Any]:
        objects = [self._describe(prim) for prim in self._prims]
        keys = self._keys(self._prims)
        return {
            "metres_a_unit": self._metres,
            "up_axis": self._up,
            "objects": objects,
            "span": keys[:1] + keys[-1:],
            "side_files": self._side_files,
            "warnings": self._warnings,
        }

    def choose(self, numbers: list[int]) -> list[float]:
        self._prims = [self._prims[number] for number in numbers]
        return self._keys(self._prims)

    @staticmethod
    def _shows(prim: Usd.Prim, time: float) -> bool:
        return bool(UsdGeom.Imageable(prim).ComputeVisibility(time) != "invisible")

    def _place(self, prim: Usd.Prim, time: float) -> Gf.Matrix4d:
        return (self._placements.get(prim) or Placement(prim, self._placements)).at(time)

    def pose(self, seconds: float) -> tuple[Points, Corners]:
        # Rounded, so that a frame's time falls on its key.
        time = round(seconds * self._rate, 6)
        vertices, polygons = [np.empty((0, 3))], [np.empty(0, np.int32)]
        count = 0
        for prim in self._prims:
            if not self._shows(prim, time):
                continue
            points, corners = polygons_of(prim, time)
            skin = self._skins.get(prim)
            if skin is not None:
                points = skin.deform(points, time)
            has_joints = skin is not None and skin.skinning.HasJointInfluences()
            rows = np.array(self._place(skin.skeleton.GetPrim() if skin and has_joints else prim, time))[
                :, :3
            ]
            # Term by term, since a product of matrices may be fused on one processor and not on another.
            vertices.append(
                points[:, :1] * rows[0] + points[:, 1:2] * rows[1] + points[:, 2:] * rows[2] + rows[3]
            )
            polygons.append(np.where(corners < 0, -1, corners + count))
            count += len(points)
        world = np.concatenate(vertices) * self._metres
        if self._up == "Z":
            world = world[:, [0, 2, 1]] * (1, 1, -1)
        self._complaints.TakeUncoalescedDiagnostics()
        return np.ascontiguousarray(world), np.concatenate(polygons).astype(np.int32)
