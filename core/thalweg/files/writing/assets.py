"""What a result has beside its heights and layers: textures and meshes."""

from dataclasses import asdict, dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from thalweg.files.options import ExportSettings
from thalweg.files.writing.encoders import Encoder
from thalweg.files.writing.engines import Shape
from thalweg.files.writing.texture_files import picture_shape, plan_textures, texture_encoders
from thalweg.landscape.result import Landscape
from thalweg.limits import require_room
from thalweg.settings.assets import TextureSettings
from thalweg.settings.controls import pick
from thalweg.surface.result import COVERS
from thalweg.surface.texturing import BYTES_PER_PIXEL, texture_at


@dataclass(frozen=True, kw_only=True)
class Assets:
    encoders: dict[str, Encoder] = field(default_factory=dict)
    record: dict[str, Any] = field(default_factory=dict)


def asset_names(shape: Shape, settings: ExportSettings) -> list[str]:
    textures = [piece.name for files in plan_textures(shape, settings).values() for piece in files]
    return textures + _mesh_names(settings)


def require_room_for_assets(shape: Shape, settings: ExportSettings) -> None:
    """So that a run can fail before it starts."""
    if settings.has_textures or settings.mesh:
        require_room(picture_shape(shape, settings), BYTES_PER_PIXEL)


def make_assets(landscape: Landscape, settings: ExportSettings) -> Assets:
    assets, shape = Assets(), (landscape.height.shape[0], landscape.height.shape[1])
    if not (settings.has_textures or settings.mesh):
        return assets
    from thalweg.surface.ground import wrap_of

    textures = texture_at(landscape, pick(TextureSettings, asdict(settings)), picture_shape(shape, settings))
    if settings.mesh:
        from thalweg.files.writing.mesh.levels import build_levels, encode_level

        levels = dict(zip(_mesh_names(settings), build_levels(landscape, settings), strict=True))
        assets.encoders.update(
            {name: partial(encode_level, each, landscape, textures) for name, each in levels.items()}
        )
        assets.record["mesh"] = {
            name: {"triangles": each.triangles, "error": each.error} for name, each in levels.items()
        }
    if settings.has_textures:
        assets.encoders.update(texture_encoders(textures, np.isnan(landscape.height), wrap_of(landscape), settings))
        assets.record["textures"] = {"shape": textures.occlusion.shape, "covers": list(COVERS)}
    return replace(assets, record=assets.record | {"files": list(assets.encoders)})


def _mesh_names(settings: ExportSettings) -> list[str]:
    if not settings.mesh:
        return []
    return ["terrain.glb", *(f"terrain_lod{level}.glb" for level in range(1, settings.mesh_lods))]
