"""What the assets call. A scene can embed an asset, so these names and signatures must not change."""

from collections.abc import Iterator
from contextlib import contextmanager

import hou

from thalweg import ThalwegError
from thalweg.limits import BY_BLOCKS
from thalweg_sop import curves, parameters
from thalweg_sop.cooking import Cook
from thalweg_sop.outputs import chosen_layers, write_heightfield
from thalweg_sop.panel import Panel
from thalweg_sop.versions import VERSION_1, VERSION_2
from thalweg_sop.volumes import layer_names


def cook(node: hou.SopNode) -> None:
    """The only output of version 1."""
    with _explained():
        this = Cook(node, asset=node, version=VERSION_1)
        layers, landscape = chosen_layers(this), this.landscape()
        if this.panel.value(parameters.OUTPUT_HEIGHTFIELD):
            write_heightfield(this, landscape, layers)
        else:
            this.geometry.clear()
        # Each volume owns a point, so the curves get their attributes in a geometry of their own.
        if this.panel.value(parameters.OUTPUT_RIVERS):
            this.geometry.merge(curves.river_curves(landscape.rivers, this.frame(landscape)))
        if this.panel.value(parameters.OUTPUT_LAKES):
            this.geometry.merge(curves.lake_outlines(landscape.lakes, this.frame(landscape)))
    this.warn()


def cook_heightfield(node: hou.SopNode) -> None:
    """The first output of version 2, from a Python node inside it."""
    with _explained():
        this = Cook(node, asset=_asset_around(node), version=VERSION_2)
        layers = chosen_layers(this)
        write_heightfield(this, this.landscape(), layers)
    this.warn()


def cook_curves(node: hou.SopNode) -> None:
    """The second output of version 2, from a Python node inside it."""
    with _explained():
        this = Cook(node, asset=_asset_around(node), version=VERSION_2)
        landscape = this.landscape()
        frame = this.frame(landscape)
        this.geometry.clear()
        if this.panel.value(parameters.OUTPUT_RIVERS):
            this.geometry.merge(curves.river_guides(landscape.rivers, frame))
        if this.panel.value(parameters.OUTPUT_LAKES):
            this.geometry.merge(curves.lake_guides(landscape.lakes, frame))
        if this.panel.uses(parameters.OUTPUT_BRIDGES) and this.panel.value(parameters.OUTPUT_BRIDGES):
            this.geometry.merge(curves.bridge_lines(landscape, frame))
    this.warn()


def apply_preset(node: hou.SopNode) -> None:
    """Copy the chosen preset into the controls, so that the scene keeps its look even if the preset changes."""
    preset = Panel(node, VERSION_1).value(parameters.PRESET)  # every version has the same menu
    if preset != parameters.NO_PRESET:
        node.setParms({**parameters.preset_values(preset), parameters.PRESET.name: parameters.NO_PRESET})


def layer_menu(node: hou.SopNode) -> list[str]:
    """The token and the label of each layer of the inputs."""
    inputs = (node.inputGeometry(index) for index in (0, 1))
    names = {name for geometry in inputs if geometry is not None for name in layer_names(geometry)}
    return [word for name in sorted(names) for word in (name, name)]


def _asset_around(node: hou.SopNode) -> hou.OpNode:
    asset = node.parent()
    assert isinstance(asset, hou.OpNode)
    return asset


@contextmanager
def _explained() -> Iterator[None]:
    try:
        yield
    except ThalwegError as error:
        raise hou.NodeError(str(error)) from None
    except MemoryError:
        cure = f"Use a lower resolution or fewer output layers. {BY_BLOCKS}"
        raise hou.NodeError(f"Houdini ran out of memory. {cure}") from None
