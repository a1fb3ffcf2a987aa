"""What has happened to the ground outlasts `refine`, and goes on deciding what covers it."""

from collections.abc import Iterable, Mapping
from typing import TypeVar

import numpy as np

from thalweg.backends.interface import Field
from thalweg.landscape.guide import Guide
from thalweg.landscape.result import BUILT_LAYERS, LASTING_LAYERS
from thalweg.terrain import Array

M = TypeVar("M")


def inherited(layers: Mapping[str, M], guides: Iterable[Guide]) -> dict[str, M]:
    """Guides of roads or pads build those anew."""
    rebuilt = {guide.kind for guide in guides}
    return {name: layers[name] for name in LASTING_LAYERS if name in layers and name not in rebuilt}


def sparing_works(mask: Field, earlier: Mapping[str, Array]) -> Field:
    """A mask that keeps the detail off the earlier roads and pads too."""
    for name in BUILT_LAYERS:
        if name in earlier:
            mask = mask * (1 - earlier[name].clip(0, 1))
    return mask


def with_earlier(own: Field, earlier: Array) -> Array:
    """A layer before the rivers cut their beds. Wear may still be negative, where the bedrock rose."""
    return np.add(np.maximum(own, 0), earlier, dtype=np.float32)
