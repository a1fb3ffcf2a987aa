"""All the guides of one run."""

from dataclasses import dataclass, replace

from thalweg.landscape.guides.lines import Line


@dataclass(frozen=True, kw_only=True)
class Layout:
    relief: float
    """Metres, by which the guides size their landforms."""
    rivers: list[Line]
    ridges: list[Line]
    roads: list[Line]
    pads: dict[Line, float]
    lakes: dict[Line, float]
    """These two with the levels that were planned for them."""

    def still_to_make(self) -> "Layout":
        """Without the rivers, pads and lakes that stand and are safe."""
        return replace(
            self,
            rivers=[river for river in self.rivers if river.is_threatened or not river.stands],
            pads={pad: level for pad, level in self.pads.items() if not pad.stands},
            lakes={lake: level for lake, level in self.lakes.items() if not lake.stands},
        )
