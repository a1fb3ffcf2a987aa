"""The node's parameters, derived from the core's controls. Scenes store their names and menu tokens: keep both."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Any

from thalweg import PRESETS, ErosionSettings, SimulationSettings, TextureSettings, WaterSettings
from thalweg.backends import BACKENDS
from thalweg.landscape.guide import KINDS
from thalweg.landscape.result import ALL_LAYERS, BUILT_LAYERS, GROUND_LAYERS, LASTING_LAYERS
from thalweg.settings.controls import MAIN, Control, controls
from thalweg.simulation.simulation import STEPS
from thalweg.surface.result import COVERS

ERODE, REFINE, SIMULATE, WATER = MODES = ("erode", "refine", "simulate", "water")
GUIDED_MODES = (ERODE, REFINE)
NO_PRESET = "none"
DEFAULT_MASK, DEFAULT_ALPHA = "mask", "Alpha"
# These choose a variation or fit the terrain to its neighbours, so a preset leaves them.
_NOT_PART_OF_A_LOOK = ("seed", "edges")
_REFINED_BY = ("strength", "detail", "seed", "talus_angle")  # the last for the banks of guides
# A simulation has its own edges and sea level.
_SIMULATED = [control.name for control in controls(SimulationSettings)]


@dataclass(frozen=True)
class Parameter:
    """A control as the node shows it."""

    control: Control
    _: KW_ONLY
    prefix: str = ""
    modes: tuple[str, ...] = MODES
    """The modes that show and use it."""
    menu_labels: Mapping[str, str] = field(default_factory=dict)
    """For tokens that do not read well as they are."""
    names_a_layer: bool = False
    callback: str = ""
    """The function of `thalweg_sop.entry` to call when it changes."""
    disabled_when: tuple[str, ...] = ()
    """Conditions, of which any one greys it out."""

    @property
    def name(self) -> str:
        return self.prefix + self.control.name

    @property
    def switch(self) -> str | None:
        """The name of the toggle that turns on a number that can be left out."""
        return f"{self.name}_on" if self.control.default is None else None


def _own(name: str, default: Any, label: str, help: str, **details: Any) -> Control:
    """A control that only the node has."""
    return Control(name=name, kind=type(default), default=default, label=label, help=help, **details)


def _look(control: Control) -> Parameter:
    modes: tuple[str, ...] = (ERODE, REFINE) if control.name in _REFINED_BY else (ERODE,)
    if control in controls(WaterSettings):
        modes = (ERODE, REFINE, WATER) if control.name in _SIMULATED else MODES
    overridden = [] if control.name in _NOT_PART_OF_A_LOOK else [f"mode == {ERODE} preset != {NO_PRESET}"]
    idle = [f"{control.needs} == 0"] if control.needs else []
    return Parameter(control, modes=modes, disabled_when=(*overridden, *idle))


def _binding(name: str, default: str, help: str, *modes: str) -> Parameter:
    control = _own(f"{name}_layer", default, f"{name.title()} Layer", help, group="Input Layers")
    return Parameter(control, modes=modes, names_a_layer=True)


def _output(name: str, default: bool, label: str, help: str) -> Parameter:
    return Parameter(_own(f"output_{name}", default, label, help, group="Output"))


def _layer_toggle(layer: str) -> Parameter:
    name, _, axis = layer.partition(".")
    help = f"Write {name}: {ALL_LAYERS[layer].meaning}"
    if axis:
        help = f"Write {name}.x and {name}.y: the unit direction of flow along the volume's own axes"
    control = _own(f"write_{name}", name not in ("drainage", "wetness"), name, help, group="Output Layers")
    return Parameter(control, modes=_modes_that_make(name))


def _modes_that_make(layer: str) -> tuple[str, ...]:
    """The others must not wipe what an earlier node wrote of it."""
    if layer in GROUND_LAYERS:
        return ERODE, REFINE, SIMULATE
    if layer in BUILT_LAYERS:
        return GUIDED_MODES
    return (ERODE,) if layer in LASTING_LAYERS else MODES


def _guiding(name: str, default: Any, label: str, help: str, **details: Any) -> Parameter:
    return Parameter(_own(f"guide_{name}", default, label, help, group="Guides", **details), modes=GUIDED_MODES)


def preset_values(preset: str) -> dict[str, Any]:
    """What a preset sets, by name."""
    return {look.name: getattr(PRESETS[preset], look.name) for look in LOOK if look.name not in _NOT_PART_OF_A_LOOK}


MODE = Parameter(
    _own(
        "mode",
        ERODE,
        "Mode",
        "Erode shapes a look, Refine adds detail at a higher resolution, Simulate runs the physics over time, "
        "and Find Water leaves the heights as they are",
        choices=MODES,
    ),
    menu_labels={WATER: "Find Water"},
)
PRESET = Parameter(
    _own("preset", NO_PRESET, "Preset", "Set the controls to a built-in look", choices=(NO_PRESET, *PRESETS)),
    menu_labels={NO_PRESET: "Apply a Preset..."},
    modes=(ERODE,),
    callback="apply_preset",
)
DURATION = Parameter(
    _own(
        "duration",
        STEPS.default * SimulationSettings().time_step,
        "Duration",
        "Time to simulate, rounded down to whole steps. Animate it to play the landscape's history",
        unit="years",
        low=0,
        slider=(0, 1_000_000),
    ),
    modes=(SIMULATE,),
)
REFINE_FACTOR = Parameter(
    _own(
        "refine_factor",
        4,
        "Refine By",
        "How many times as fine the voxels become",
        low=2,
        high=16,
        slider=(2, 8),
    ),
    modes=(REFINE,),
)
FREEZE = Parameter(_own("freeze", False, "Freeze", "Give the result of one frame on every frame"))
FREEZE_FRAME = Parameter(
    _own("freeze_frame", 1, "Freeze at Frame", "The frame at which the inputs and controls are read", slider=(1, 240)),
    disabled_when=(f"{FREEZE.name} == 0",),
)
LOOK = tuple(_look(control) for control in controls(ErosionSettings))
PHYSICS = tuple(Parameter(control, prefix="sim_", modes=(SIMULATE,)) for control in controls(SimulationSettings))
GUIDE_KIND = _guiding(
    "kind",
    "river",
    "Default Kind",
    "What a curve of the third input makes if it has no kind attribute",
    choices=(*KINDS,),
)
GUIDE_WIDTH = _guiding(
    "width",
    0.0,
    "Default Width",
    "For a river, ridge or road with no width attribute; at 0 the engine chooses",
    unit="m",
    low=0,
    slider=(0, 100),
)
GUIDE_HEIGHTS = _guiding(
    "heights", False, "Use Curve Heights", "Bring the ground to the curves' heights, in place of seeing them from above"
)
HEIGHT_LAYER = _binding("height", "height", "The layer of the first input that holds the terrain", *MODES)
MAPS = {
    "mask": _binding(
        "mask",
        DEFAULT_MASK,
        "Erodes fully at 1 and not at all at 0. 'mask' is read only from the second input",
        ERODE,
        REFINE,
    ),
    "rain": _binding("rain", "", "Scales the rain. Leave it empty for even rain", *MODES),
    "hardness": _binding("hardness", "", "Rock resists rivers fully at 1 and not at all at 0", ERODE, REFINE, SIMULATE),
    "uplift": _binding("uplift", "", "Scales the uplift. Leave it empty for even uplift", SIMULATE),
    "outlets": _binding("outlets", "", "Water leaves the map where this is 0.5 or more", SIMULATE),
}
ALPHA_LAYER = _binding(
    "alpha", DEFAULT_ALPHA, "Cuts holes below 0.5, where water leaves and the heights stay as they are", *MODES
)
USE_BORDERS = Parameter(
    _own(
        "use_borders",
        True,
        "Use Border Types",
        "Continue each layer as its border type says, and wrap the open edges of a terrain whose border repeats",
        group="Input Layers",
    )
)
ACCUMULATE = Parameter(
    _own(
        "accumulate",
        True,
        "Add to Earlier Layers",
        "Add wear, sediment, debris, roads and the like to those of the input, in place of replacing them",
        group="Output",
    ),
    modes=(ERODE, REFINE, SIMULATE),
)
UNREAL_PAINT = Parameter(
    _own(
        "unreal_paint",
        False,
        "Unreal Paint Layers",
        "Fit the layers into 0 to 1, as Unreal's landscapes need. Use it only on the last node of a chain",
        group="Output",
    )
)
OUTPUT_HEIGHTFIELD = _output("heightfield", True, "Heightfield", "Output the first input with its new layers")
OUTPUT_RIVERS = _output("rivers", False, "River Curves", "Output polylines with width, discharge and order")
OUTPUT_LAKES = _output("lakes", False, "Lake Outlines", "Output closed polygons with level")
OUTPUT_BRIDGES = replace(
    _output("bridges", True, "Bridges", "Output a line across each gap that a road leaves for a river"),
    modes=GUIDED_MODES,
)
LAYER_TOGGLES = {layer: _layer_toggle(layer) for layer in ALL_LAYERS}
WRITE_COVERS = Parameter(
    _own("write_covers", False, "Cover Layers", f"Write weights that sum to 1: {', '.join(COVERS)}", group="Cover")
)
# The others shape pictures, which the node does not make.
COVER = tuple(
    Parameter(replace(control, group="Cover"), prefix="cover_", disabled_when=(f"{WRITE_COVERS.name} == 0",))
    for control in controls(TextureSettings)
    if control.group == MAIN
)
BACKEND = Parameter(
    _own(
        "backend",
        "auto",
        "Back End",
        "Auto uses an NVIDIA GPU if the engine can, and the CPU otherwise",
        choices=BACKENDS,
        group="Engine",
    ),
    menu_labels={"cpu": "CPU", "cuda": "CUDA"},
)
