"""What has happened to the ground outlasts `refine`, and goes on deciding what covers it."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, TypeVar

import numpy as np

from thalweg.backends.interface import Field
from thalweg.landscape.guide import Guide
from thalweg.landscape.result import BUILT_LAYERS, LASTING_LAYERS
from thalweg.settings.controls import pick
from thalweg.settings.look import ErosionSettings
from thalweg.terrain import Array

M = TypeVar("M")


def inherited(layers: Mapping[str, M], guides: Iterable[Guide]) -> dict[str, M]:
    """Guides of roads or pads build those anew."""
    rebuilt = {guide.kind for guide in guides}
    return {name: layers[name] for name in LASTING_LAYERS if name in layers and name not in rebuilt}


def inherited_look(
    chosen: ErosionSettings | None,
    settings: Mapping[str, Any],
    sea_level: float | None,
    heights: tuple[float, float],
    *,
    is_placed: bool,
) -> ErosionSettings:
    """The chosen look or the one that made a landscape, whose sea stays where it stands unless another is chosen."""
    look, (lowest, highest) = pick(ErosionSettings, settings), heights
    if chosen is not None and chosen.sea_level not in (0, look.sea_level):
        return chosen
    share = look.sea_level
    if sea_level is not None and highest > lowest and (look.sea_level or not is_placed):  # a survey shows its own
        share = min(max((sea_level - lowest) / (highest - lowest), 0.0), 1.0)
    usual = replace(look, strength=ErosionSettings.strength, meanders=0.0)  # its rivers have wandered already
    return replace(chosen or usual, sea_level=share)


def sparing_works(values: Field, earlier: Mapping[str, Array]) -> Field:
    """A mask or the rain, kept off the earlier roads and pads, which then get no detail and start no river."""
    for name in BUILT_LAYERS:
        if name in earlier:
            values = values * (1 - earlier[name].clip(0, 1))
    return values


def with_earlier(own: Field, earlier: Array) -> Array:
    """A layer before the rivers cut their beds. Wear may still be negative, where the bedrock rose."""
    return np.add(np.maximum(own, 0), earlier, dtype=np.float32)
