"""The versions of the asset. A scene names one, so each keeps its defaults and its results."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from thalweg.landscape.guide import KINDS
from thalweg.landscape.result import BUILT_LAYERS
from thalweg_sop import parameters
from thalweg_sop.parameters import Parameter


@dataclass(frozen=True, kw_only=True)
class Version:
    number: str
    parameters: tuple[Parameter, ...]
    """In the order of the panel, which starts with the mode."""
    inputs: Mapping[str, str]
    """Help, by label."""
    outputs: Mapping[str, str]
    fixed: Mapping[str, Any] = field(default_factory=dict)
    """What stands for each parameter that it lacks, by name."""
    tidies_layers: bool = True
    """Whether new layers take the height's attributes and groups, and a stale `flowdir.z` is cleared."""

    @property
    def modes(self) -> tuple[str, ...]:
        return self.parameters[0].control.choices

    @property
    def node_type(self) -> str:
        return f"thalweg::erode::{self.number}"


def _turned_on(toggle: Parameter) -> Parameter:
    return replace(toggle, control=replace(toggle.control, default=True))


_FIRST_MODE = replace(
    parameters.MODE,
    control=replace(
        parameters.MODE.control,
        help="Erode shapes a look, Simulate runs the physics over time, and Find Water leaves the heights as they are",
        choices=(parameters.ERODE, parameters.SIMULATE, parameters.WATER),
    ),
)
_CONTROLS = (parameters.PRESET, parameters.DURATION, *parameters.PHYSICS, *parameters.LOOK)
_BINDINGS = (parameters.HEIGHT_LAYER, *parameters.MAPS.values())
_LAYER_TOGGLES = {toggle.name: toggle for toggle in parameters.LAYER_TOGGLES.values()}.values()
_WITHOUT_GUIDES = {parameters.LAYER_TOGGLES[name].name: False for name in BUILT_LAYERS}
_INPUTS = {"Heightfield": "The terrain. Its other layers and primitives pass through.", "Masks": "Optional layers."}

VERSION_1 = Version(
    number="1.0",
    parameters=(
        _FIRST_MODE,
        *_CONTROLS,
        *_BINDINGS,
        parameters.OUTPUT_HEIGHTFIELD,
        parameters.OUTPUT_RIVERS,
        parameters.OUTPUT_LAKES,
        *(
            replace(toggle, disabled_when=(f"{parameters.OUTPUT_HEIGHTFIELD.name} == 0",))
            for toggle in _LAYER_TOGGLES
            if toggle.name not in _WITHOUT_GUIDES
        ),
        parameters.BACKEND,
    ),
    inputs=_INPUTS,
    outputs={"Heightfield": "The terrain with its new layers, and the curves that are chosen under Output."},
    fixed={
        parameters.FREEZE.name: False,
        parameters.ALPHA_LAYER.name: "",
        parameters.USE_BORDERS.name: False,
        parameters.ACCUMULATE.name: False,
        parameters.UNREAL_PAINT.name: False,
        parameters.WRITE_COVERS.name: False,
        **_WITHOUT_GUIDES,
    },
    tidies_layers=False,
)
VERSION_2 = Version(
    number="2.0",
    parameters=(
        parameters.MODE,
        parameters.REFINE_FACTOR,
        *_CONTROLS,
        parameters.FREEZE,
        parameters.FREEZE_FRAME,
        parameters.GUIDE_KIND,
        parameters.GUIDE_WIDTH,
        parameters.GUIDE_HEIGHTS,
        parameters.WRITE_COVERS,
        *parameters.COVER,
        *_BINDINGS,
        parameters.ALPHA_LAYER,
        parameters.USE_BORDERS,
        parameters.ACCUMULATE,
        parameters.UNREAL_PAINT,
        _turned_on(parameters.OUTPUT_RIVERS),
        _turned_on(parameters.OUTPUT_LAKES),
        parameters.OUTPUT_BRIDGES,
        *_LAYER_TOGGLES,
        parameters.BACKEND,
    ),
    inputs={
        **_INPUTS,
        "Guides": "Optional curves that the land grows round. Their primitive attributes `kind` "
        f"({', '.join(KINDS)}), `width` and `use_heights` override the controls under Guides.",
    },
    outputs={"Heightfield": "The terrain with its new layers.", "Curves": "Rivers, the shores of lakes, and bridges."},
)
VERSIONS = (VERSION_1, VERSION_2)
