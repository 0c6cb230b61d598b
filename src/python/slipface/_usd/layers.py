"""Finds the files that a stage is made of, before USD is allowed to compose it."""

from collections.abc import Iterator
from pathlib import Path

from pxr import Ar, Sdf

from .errors import SceneError


def _clip_files(layer: Sdf.Layer) -> Iterator[str]:
    paths: list[Sdf.Path] = []
    layer.Traverse(Sdf.Path.absoluteRootPath, paths.append)
    for path in paths:
        prim = layer.GetPrimAtPath(path) if path.IsPrimPath() or path.IsPrimVariantSelectionPath() else None
        if not prim or not prim.HasInfo("clips"):
            continue
        for clips in prim.GetInfo("clips").values():
            if clips.get("templateAssetPath"):
                raise SceneError("names its value clips by a template.\nExport it with a list of them.")
            assets = [*clips.get("assetPaths", []), clips.get("manifestAssetPath")]
            yield from (asset.path for asset in assets if asset)


def side_files(root: Path) -> list[str]:
    """Refuses a stage that names a URL, a missing layer, or one outside its own folder."""
    folder = root.parent.resolve()
    layers = [Sdf.Layer.FindOrOpen(str(root))]
    seen = {str(root)}
    files = set()
    for layer in layers:
        if not layer:
            raise SceneError("is damaged: one of its layers is not USD.\nExport it again.")
        for name in filter(None, [*layer.GetCompositionAssetDependencies(), *_clip_files(layer)]):
            outer = Path(Ar.SplitPackageRelativePathOuter(layer.identifier)[0])
            target = (outer.parent / Ar.SplitPackageRelativePathOuter(name)[0]).resolve()
            # A backtick starts an expression, which could come to any name.
            if ":" in name or "`" in name or not target.is_relative_to(folder):
                raise SceneError(
                    f"names {name!r}, and only files in its own folder or below are opened.\n"
                    "Copy that file beside it and mend the name, or flatten the stage."
                )
            found = Sdf.ComputeAssetPathRelativeToLayer(layer, name)
            # A name that is not found beside its layer stays relative, and would be searched for elsewhere.
            file = Path(Ar.SplitPackageRelativePathOuter(found)[0])
            if not file.is_absolute() or not file.is_file() or not file.resolve().is_relative_to(folder):
                raise SceneError(f"names {name!r}, which is missing.\nCopy it there, or flatten the stage.")
            if found not in seen:
                seen.add(found)
                files.add(str(file))
                layers.append(Sdf.Layer.FindOrOpen(found))
    return sorted(files - {str(root)})
