"""Bare samples. Nothing in such a file says how to read it, so each guess is tested against the data."""

import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from thalweg.errors import InputError
from thalweg.files.options import DecodeSettings
from thalweg.files.paths import require_room_for
from thalweg.files.reading.formats.raw_layouts import Layout, likeliest_layouts, row_length
from thalweg.files.reading.raster import Guess, Raster
from thalweg.limits import require_room
from thalweg.terrain import Array

SAMPLE_TYPES = {".r8": "uint8", ".r16": "uint16", ".raw": "uint16", ".r32": "float32", ".f32": "float32"}
_TYPES_BY_SIZE = {1: "uint8", 2: "uint16", 4: "float32"}
_CHANNEL_NAMES = {1: "Y", 2: "YA", 3: "RGB", 4: "RGBA"}


def decode(path: Path, settings: DecodeSettings) -> Raster:
    require_room_for(path, 2)
    content = _one_plane(np.fromfile(path, np.uint8), settings)
    layout, (cols, rows), raster = described(path, content, settings)
    require_room((rows, cols), layout.size + 16)
    cells = layout.cells(content)
    cells = cells.astype(cells.dtype.newbyteorder("="), copy=False).reshape(rows, cols, layout.channels)
    return replace(
        raster, channels={name: cells[..., index] for index, name in enumerate(_CHANNEL_NAMES[layout.channels])}
    )


def described(path: Path, content: Array, settings: DecodeSettings) -> tuple[Layout, tuple[int, int], Raster]:
    """Its layout, its columns and rows, and a raster that lacks only its channels."""
    usual, prefix = _usual_layout(path, content.size, settings), settings.flag_prefix
    layouts = likeliest_layouts(content, _possible_layouts(path, content.size, usual, settings), usual, settings)
    if not layouts and settings.raw_size:
        cols, rows = settings.raw_size
        raise InputError(
            f"It has {content.size:,} bytes, and {cols} x {rows} samples of {usual.sample} take "
            f"{rows * cols * usual.size:,}. Correct {prefix}raw-size or {prefix}raw-type, or copy it again."
        )
    if not layouts:
        raise InputError(
            f"Its {content.size:,} bytes are not whole {usual.sample} samples. Give {prefix}raw-type, or copy it again."
        )
    layout, (cols, rows) = (layouts[0], settings.raw_size) if settings.raw_size else _square(content, layouts, prefix)
    notes: list[str] = []
    if not settings.raw_size or "auto" in (settings.raw_type, settings.byte_order):
        note = f"Assumed {_flags(layout, cols, rows, prefix)}"
        notes.append(note if layout == usual else Guess(f"{note}, the reading that is smoothest"))
    white = np.iinfo(layout.sample).max if layout.sample in ("uint8", "uint16") else None
    return layout, (cols, rows), Raster(channels={}, white=white, notes=notes)


def _one_plane(content: Array, settings: DecodeSettings) -> Array:
    """Photoshop can save a grey picture as all of its red, then its green and then its blue."""
    counts = [content.size / width for width in (1, 2, 4, 8)]
    if settings.raw_size:
        fits_as_it_is = math.prod(settings.raw_size) in counts
    else:
        fits_as_it_is = any(math.isqrt(int(count)) ** 2 == count for count in counts)
    if fits_as_it_is or content.size % 3 or settings.raw_channels:
        return content
    red, green, blue = content.reshape(3, -1)
    return red if np.array_equal(red, green) and np.array_equal(red, blue) else content


def _usual_layout(path: Path, size: int, settings: DecodeSettings) -> Layout:
    """What the extension and the flags say, before the data is looked at."""
    suffix, sample, channels = path.suffix.lower(), settings.raw_type, settings.raw_channels or 1
    if sample == "auto":
        sample = SAMPLE_TYPES.get(suffix, "uint16")
        if settings.raw_size and not _names_its_samples(path):
            count = math.prod(settings.raw_size) * channels
            sample = next((kind for width, kind in _TYPES_BY_SIZE.items() if width * count == size), sample)
    return Layout(sample, is_big_endian=settings.byte_order == "big" and sample != "uint8", channels=channels)


def _names_its_samples(path: Path) -> bool:
    return path.suffix.lower() in set(SAMPLE_TYPES) - {".raw"}


def _possible_layouts(path: Path, size: int, usual: Layout, settings: DecodeSettings) -> list[Layout]:
    is_fixed = settings.raw_type != "auto" or (bool(settings.raw_size) and _names_its_samples(path))
    layouts = [
        replace(usual, sample=sample, is_big_endian=is_big_endian, channels=channels)
        for channels in ([settings.raw_channels] if settings.raw_channels else _CHANNEL_NAMES)
        for sample in ([usual.sample] if is_fixed else ("uint16", "uint8", "float32", "float64"))
        for is_big_endian in {"auto": (False, True), "little": (False,), "big": (True,)}[settings.byte_order]
    ]
    layouts = [replace(layout, is_big_endian=False) if layout.sample == "uint8" else layout for layout in layouts]
    if settings.raw_size:
        return [layout for layout in dict.fromkeys(layouts) if layout.size * math.prod(settings.raw_size) == size]
    return [layout for layout in dict.fromkeys(layouts) if size % layout.size == 0]


def _square(content: Array, layouts: list[Layout], prefix: str) -> tuple[Layout, tuple[int, int]]:
    """An oblong may be a square that was cut short, so it is named and not assumed."""
    lengths = {}
    for layout in layouts:
        count = content.size // layout.size
        lengths[layout] = length = row_length(layout.cells(content)[:, 0])
        if length is not None and length * length == count:
            return layout, (length, length)
    layout = next((layout for layout in layouts if lengths[layout]), layouts[0])
    count = content.size // layout.size
    if length := lengths[layout]:
        cure = f"Unless it was cut short, give {_flags(layout, length, count // length, prefix)}"
    else:
        cure = f"It may be cut short. If not, give {prefix}raw-size COLUMNSxROWS"
    raise InputError(f"Its {count:,} samples do not seem to be a square. {cure}.")


def _flags(layout: Layout, cols: int, rows: int, prefix: str) -> str:
    flags = [f"raw-size {cols}x{rows}", f"raw-type {layout.sample}"]
    if layout.sample != "uint8":
        flags.append(f"byte-order {'big' if layout.is_big_endian else 'little'}")
    if layout.channels > 1:
        flags.append(f"raw-channels {layout.channels}")
    return " ".join(prefix + flag for flag in flags)
