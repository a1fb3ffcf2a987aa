"""Plans the files of a result's textures, and encodes them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from thalweg.files.options import ExportSettings
from thalweg.files.stored_maps import Piece
from thalweg.files.writing.encoders import eight_bit, encode_exr, encode_png
from thalweg.files.writing.engines import Shape, engine_of, tile_files
from thalweg.resampling import resample, scaled_shape
from thalweg.surface.result import COVERS, Textures
from thalweg.surface.texturing import texture_shape
from thalweg.terrain import Array

# Textures that come unasked, with a mesh or for an engine, are no larger than this.
_LARGEST_UNASKED = 4097
_SPLATS = {"splat0": slice(0, 4), "splat1": slice(4, 8)}
CHANNELS = {"color": 3, "normal": 3, "normal_directx": 3, "flowmap": 3, "color_map": 4}
"""Of the maps that have several."""
# The bits of Terrain3D's control map.
_BASE, _OVERLAY, _BLEND, _HOLE = 27, 22, 14, 2


def picture_shape(shape: Shape, settings: ExportSettings) -> Shape:
    """Of the colour map and its kin. Tiles of it end where those of the heights do."""
    if not settings.texture_size and (settings.textures or max(shape) <= _LARGEST_UNASKED):
        return shape
    wanted = texture_shape(shape, settings) if settings.texture_size else scaled_shape(shape, _LARGEST_UNASKED)
    tiles = _picture_settings(settings).tiles[::-1]
    rows, cols = (max(round((length - 1) / count), 2) * count + 1 for length, count in zip(wanted, tiles, strict=True))
    return rows, cols


def plan_textures(shape: Shape, settings: ExportSettings) -> dict[str, tuple[Piece, ...]]:
    """Each map's files. An engine takes its weights on the heights' own samples."""
    if not settings.has_textures:
        return {}
    pixels, whole = picture_shape(shape, settings), _picture_settings(settings)
    normals = ["normal", "normal_directx"] if settings.engine == "none" else ["normal"]
    pictures = ["color", *normals, "occlusion", "flowmap"]
    plan = {name: tile_files(name, "png", pixels, whole) for name in pictures}
    weights = [f"weight_{cover}" for cover in COVERS]
    if settings.engine == "none":
        return plan | {name: tile_files(name, "png", pixels, settings) for name in weights}
    own = {"unreal": [], "unity": list(_SPLATS), "godot": ["control", "color_map"]}[settings.engine]
    return plan | {
        name: tile_files(name, "exr" if name == "control" else "png", shape, settings) for name in weights + own
    }


def texture_encoders(
    textures: Textures, missing: Array, wrap: tuple[bool, bool], settings: ExportSettings
) -> dict[str, Callable[[], bytes]]:
    """By file name. `missing` marks the heights' no-data."""
    shape, sources = (missing.shape[0], missing.shape[1]), texture_pixels(textures, missing, wrap, settings)

    def encode(name: str, piece: Piece) -> bytes:
        pixels = sources[name](piece.window)
        return encode_exr(pixels, "RGB") if name == "control" else encode_png(np.ascontiguousarray(pixels))

    plan = plan_textures(shape, settings)
    return {piece.name: partial(encode, name, piece) for name, files in plan.items() for piece in files}


def texture_pixels(
    textures: Textures, missing: Array, wrap: tuple[bool, bool], settings: ExportSettings
) -> Mapping[str, Callable[[tuple[slice, slice]], Array]]:
    """For each map: what gives any part of it as it is stored."""
    shape, engine = (missing.shape[0], missing.shape[1]), engine_of(settings)

    def on_samples(values: Array) -> Array:
        return values if engine is None else resample(values, shape, corners=True, wrap=wrap)

    weights = _bytes_that_sum(list(textures.weights.values()), on_samples)
    green_is_north = engine is None or engine.green_is_north
    sources: Mapping[str, Callable[[tuple[slice, slice]], Array]] = {
        "color": lambda part: eight_bit(textures.color[part]),
        "normal": lambda part: _vectors(textures.normal[part], green_is_north),
        "normal_directx": lambda part: _vectors(textures.normal[part], False),
        "occlusion": lambda part: eight_bit(textures.occlusion[part]),
        "flowmap": lambda part: np.dstack(
            (_vectors(textures.flow[part], green_is_north), eight_bit(textures.water[part]))
        ),
        "control": lambda part: _control([weight[part] for weight in weights], missing[part]),
        "color_map": lambda part: _tint([eight_bit(on_samples(textures.color[..., c])[part]) for c in range(3)]),
        **{f"weight_{cover}": weight.__getitem__ for cover, weight in zip(COVERS, weights, strict=True)},
        **{name: partial(splat_pixels, weights, name) for name in _SPLATS},
    }
    return sources


def _picture_settings(settings: ExportSettings) -> ExportSettings:
    """An engine that makes one terrain of the tiles lays one picture over it."""
    engine = engine_of(settings)
    return replace(settings, tiles=(1, 1)) if engine and engine.joins_tiles else settings


def _vectors(values: Array, green_is_north: bool) -> Array:
    pixels = eight_bit(values, signed=True)
    if not green_is_north:
        pixels[..., 1] = eight_bit(-values[..., 1], signed=True)
    return pixels


def _bytes_that_sum(weights: Sequence[Array], resized: Callable[[Array], Array]) -> list[Array]:
    """Rounding their running total makes them sum to exactly 255."""
    total, shares = np.zeros_like(weights[0]), []
    reached: Array | np.uint8 = np.uint8(0)
    for weight in weights[:-1]:
        total += weight
        rounded = np.maximum(eight_bit(resized(total)), reached)
        shares.append(rounded - reached)
        reached = rounded
    return [*shares, np.asarray(255 - reached, np.uint8)]


def splat_pixels(weights: Sequence[Array], name: str, part: tuple[slice, slice]) -> Array:
    """Unity's are a power of two, one less than the heights, with their outer pixels on the terrain's edge."""
    rows, cols = weights[0][part].shape
    shares = [weight[part] / np.float32(255) for weight in weights]
    return np.dstack(
        _bytes_that_sum(shares, lambda total: resample(total, (rows - 1, cols - 1), corners=True))[_SPLATS[name]]
    )


def _control(weights: Sequence[Array], missing: Array) -> Array:
    """The two strongest covers, their blend and the holes, as the bits of a float."""
    stacked = np.dstack(list(weights))
    ranked = np.sort(stacked.astype(np.uint16) << 3 | np.arange(len(weights), dtype=np.uint16), axis=-1)
    second, first = (ranked[..., place].astype(np.uint32) for place in (-2, -1))
    blend = 255 * (second >> 3) // ((first >> 3) + (second >> 3))
    bits = (first & 7) << _BASE | (second & 7) << _OVERLAY | blend << _BLEND | missing.astype(np.uint32) << _HOLE
    return bits.astype(np.uint32).view(np.float32)


def _tint(planes: Sequence[Array]) -> Array:
    """Terrain3D takes alpha as a change of roughness, and a half as none."""
    return np.dstack((*planes, np.full_like(planes[0], 128)))
