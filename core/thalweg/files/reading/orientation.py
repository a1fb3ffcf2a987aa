"""Turns a raster so that its first cell is in the north-west."""

import io
import struct
import warnings
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np

from thalweg.files.reading.raster import Raster, rearranged

_ORIENTATION_TAG = 274
# By the tag's value: whether to swap rows with columns, and then the directions of the rows and of the columns.
_TURNS = {
    2: (False, 1, -1),
    3: (False, -1, -1),
    4: (False, -1, 1),
    5: (True, 1, 1),
    6: (True, 1, -1),
    7: (True, -1, -1),
    8: (True, -1, 1),
}


def north_up(raster: Raster) -> Raster:
    if raster.transform is None:
        return raster
    (rows, cols), (a, b, c, d, e, f) = raster.shape, raster.transform
    if e > 0:
        raster, b, c, e, f = rearranged(raster, np.flipud), -b, c + b * rows, -e, f + e * rows
    if a < 0:
        raster, a, c, d, f = rearranged(raster, np.fliplr), -a, c + a * cols, -d, f + d * cols
    return replace(raster, transform=(a, b + 0.0, c, d + 0.0, e, f))


def as_shown(raster: Raster, orientation: Any) -> Raster:
    """A picture as viewers show it, given its orientation tag."""
    if not isinstance(orientation, int) or orientation not in _TURNS:
        return raster
    swaps, down, across = _TURNS[orientation]
    raster.notes.append("Turned it as its orientation tag says")
    return rearranged(raster, lambda values: (values.T if swaps else values)[::down, ::across])


def orientation_of(content: bytes) -> Any:
    """The tag of a TIFF, or of a picture's EXIF data. One that cannot be read counts as none."""
    if content.startswith(b"\x89PNG") and b"eXIf" not in content:  # to look for it, Pillow decodes a whole PNG
        return None
    from PIL import Image, TiffImagePlugin

    stream = io.BytesIO(content)
    faults = (OSError, ValueError, SyntaxError, OverflowError, struct.error, Image.DecompressionBombError)
    with suppress(*faults), warnings.catch_warnings():
        warnings.simplefilter("ignore")
        if content[:2] in (b"II", b"MM"):  # Pillow opens only some kinds of TIFF as pictures
            tags = TiffImagePlugin.ImageFileDirectory_v2(content[: 16 if content[2:3] == b"+" else 8])
            stream.seek(tags.next)
            tags.load(stream)
            return tags.get(_ORIENTATION_TAG)
        with Image.open(stream, formats=("PNG", "JPEG")) as picture:
            return orientation_in(picture)
    return None


def orientation_in(picture: Any) -> Any:
    return picture.getexif().get(_ORIENTATION_TAG)
