"""The Geometry Nodes that stand trees, boulders and grass on a terrain."""

from dataclasses import dataclass
from typing import Any

from bpy.types import NodeSocket, NodeTree

from ..geometry.cover_maps import TINT_RANGE
from ..shading.groups import declare, declare_share, give, shared_group
from .map_place import MAP_METRES, MAP_UV
from .nodes import Graph, Value
from .props import SHADE


@dataclass(frozen=True, kw_only=True)
class _Kind:
    name: str
    channel: int
    """Of the image that gives its chance."""
    density: float
    """To the hectare, where the chance is 1."""
    sizes: tuple[float, float]
    skew: float
    """Above 1, most are small."""
    lean: float
    """Radians."""
    cover: str
    """The material's colour that it takes."""


KINDS = (
    _Kind(name="Trees", channel=0, density=220, sizes=(0.55, 1.3), skew=1.0, lean=0.05, cover="Forest Color"),
    _Kind(name="Boulders", channel=1, density=60, sizes=(0.4, 3.2), skew=5.0, lean=0.5, cover="Scree Color"),
    _Kind(name="Grass", channel=2, density=25_000, sizes=(0.6, 1.7), skew=2.0, lean=0.15, cover="Lush Grass Color"),
)
_HECTARE = 10_000.0
# Grass grows this many metres from the scene's camera.
_GRASS_REACH = 90.0
# When the limit thins a wood, its trees grow by up to this much to keep it closed.
_MOST_GROWTH = 1.6
# A face is a wall if its normal rises less than this.
_WALL = 0.1


def scatter_group() -> NodeTree:
    return shared_group("Scatter", _build, "GeometryNodeTree")


def _declare_sockets(graph: Graph) -> None:
    for kind in KINDS:
        about = "Each object in it is one model, in metres, standing on its origin"
        declare(graph, kind.name, "Collection", description=about)
        amount = {"default_value": float(kind.name != "Grass"), "min_value": 0.0, "max_value": 10.0}
        declare(graph, f"{kind.name} Amount", "Float", **amount, description="1 is as dense as in nature")
        declare(graph, f"{kind.name} Size", "Float", default_value=1.0, min_value=0.0, max_value=1000.0)
    declare(graph, "Limit", "Int", default_value=300_000, min_value=0, description="The most of each kind")
    declare_share(graph, "Viewport", 0.1, "The share of the limit that the viewport shows")
    declare(graph, "Mask", "String", description="A vertex group or attribute of the terrain; nothing stands at 0")
    declare(graph, "Clearing", "Float", min_value=0.0, description="Metres around the scene's camera with no trees")
    declare(graph, "Seed", "Int")
    sources = graph.tree.interface.new_panel("Sources", default_closed=True)
    for name, socket in (("Terrain", "Object"), ("Room", "Image"), ("Tint", "Image")):
        declare(graph, name, socket, sources)
    for kind in KINDS:
        declare(graph, kind.cover, "Color", sources)


def _build(graph: Graph) -> None:
    graph.tree.is_modifier = True
    _declare_sockets(graph)
    given = graph.add("NodeGroupInput").outputs
    terrain = graph.add("GeometryNodeObjectInfo", {"Object": given["Terrain"]}).outputs
    parts = graph.add("GeometryNodeSeparateComponents", {0: terrain["Geometry"]}).outputs
    position = graph.add("GeometryNodeInputPosition").outputs[0]
    # Things are placed in the world, so that they stand upright and keep their shape on a stretched terrain.
    in_world = graph.add("FunctionNodeTransformPoint", {0: position, 1: terrain["Transform"]}).outputs[0]
    ground = graph.add("GeometryNodeSetPosition", {"Geometry": parts["Mesh"], "Position": in_world}).outputs[0]
    spreads = (
        graph.vector("LENGTH", _statistic(graph, ground, level, "Standard Deviation", "POINT", "FLOAT_VECTOR"))
        for level in (graph.vector("MULTIPLY", position, (1.0, 1.0, 0.0)), _named(graph, MAP_METRES))
    )
    metre = graph.math("DIVIDE", *spreads)
    top = graph.math("MULTIPLY", _on_top(graph, ground), _unfolded(graph))
    joined = graph.add("GeometryNodeJoinGeometry")
    for index, kind in enumerate(KINDS):
        graph.feed(joined.inputs[0], _instances(graph, given, ground, top, metre, kind, 10 * index))

    own = graph.add("GeometryNodeObjectInfo", {"Object": graph.add("GeometryNodeSelfObject").outputs[0]})
    back = graph.add("FunctionNodeInvertMatrix", {0: own.outputs["Transform"]}).outputs[0]
    local = graph.add("FunctionNodeMatrixMultiply", {0: back, 1: graph.add("GeometryNodeInstanceTransform").outputs[0]})
    placed = graph.add("GeometryNodeSetInstanceTransform", {0: joined.outputs[0], "Transform": local.outputs[0]})
    give(graph, {"Geometry": placed.outputs[0]})


def _on_top(graph: Graph, ground: NodeSocket) -> NodeSocket:
    """0 on a block's sides and bottom. Normals may point either way; the top's are those that prevail by height."""
    z = graph.separate(graph.add("GeometryNodeInputPosition").outputs[0])[2]
    facing = graph.separate(graph.add("GeometryNodeInputNormal").outputs[0])[2]
    plan = graph.math("MULTIPLY", facing, graph.add("GeometryNodeInputMeshFaceArea").outputs[0])
    height = graph.math("ADD", graph.math("SUBTRACT", z, _statistic(graph, ground, z, "Min", "POINT")), 1e-3)
    outward = graph.math("SIGN", _statistic(graph, ground, graph.math("MULTIPLY", plan, height), "Sum", "FACE"))
    return graph.math("GREATER_THAN", graph.math("MULTIPLY", facing, outward), _WALL)


def _unfolded(graph: Graph) -> NodeSocket:
    """0 on a quad that is folded by about a right angle or more.

    Blender splits such a quad along either diagonal, by what it has cached, so things would hover or sink there.
    """
    side = graph.math("SQRT", graph.add("GeometryNodeInputMeshFaceArea").outputs[0])
    return graph.add("GeometryNodeInputMeshFaceIsPlanar", {"Threshold": side}).outputs[0]


def _instances(
    graph: Graph, given: Any, ground: NodeSocket, top: NodeSocket, metre: NodeSocket, kind: _Kind, seed: int
) -> NodeSocket:
    def random(low: Value, high: Value, stream: int) -> NodeSocket:
        node = graph.add("FunctionNodeRandomValue", data_type="FLOAT")
        for name, value in {"Min": low, "Max": high, "Seed": graph.math("ADD", given["Seed"], seed + stream)}.items():
            graph.feed(next(entry for entry in node.inputs if entry.enabled and entry.name == name), value)
        return next(entry for entry in node.outputs if entry.enabled)

    def image(name: str) -> NodeSocket:
        inputs = {"Image": given[name], "Vector": _named(graph, MAP_UV)}
        return graph.add("GeometryNodeImageTexture", inputs, extension="EXTEND").outputs["Color"]

    chance = graph.separate(image("Room"))[kind.channel]
    density, growth = _density(graph, given, ground, metre, kind, chance)
    spread = {"Mesh": ground, "Selection": top, "Density": density, "Seed": graph.math("ADD", given["Seed"], seed)}
    points = graph.add("GeometryNodeDistributePointsOnFaces", spread).outputs["Points"]
    is_kept = graph.math("LESS_THAN", random(0.01, 1.0, 1), chance)
    if kind.name == "Trees":
        is_kept = graph.math(
            "MULTIPLY", is_kept, graph.math("GREATER_THAN", _from_camera(graph, metre), given["Clearing"])
        )
    models = {"Collection": given[kind.name], "Separate Children": True, "Reset Children": True}
    size = graph.blend(
        kind.sizes[0], (graph.math("POWER", random(0.0, 1.0, 2), kind.skew), kind.sizes[1] - kind.sizes[0])
    )
    size = graph.math("MULTIPLY", graph.math("MULTIPLY", size, given[f"{kind.name} Size"]), metre)
    if kind.name == "Trees":  # they are stunted where the wood thins out
        size = graph.math("MULTIPLY", size, graph.ramp(chance, 0.0, 0.9, graph.math("MULTIPLY", growth, 0.55), growth))
    if kind.name == "Grass":
        size = graph.math(
            "MULTIPLY", size, graph.ramp(_from_camera(graph, metre), 0.4 * _GRASS_REACH, _GRASS_REACH, 1.0, 0.2)
        )
    tint = graph.vector("MULTIPLY", image("Tint"), random(0.65 * TINT_RANGE, 1.35 * TINT_RANGE, 3))
    shade = {"Geometry": points, "Name": SHADE, "Value": graph.vector("MULTIPLY", tint, given[kind.cover])}
    placing = {
        "Points": graph.add("GeometryNodeStoreNamedAttribute", shade, data_type="FLOAT_COLOR").outputs[0],
        "Selection": is_kept,
        "Instance": graph.add("GeometryNodeCollectionInfo", models).outputs[0],
        "Pick Instance": True,
        "Instance Index": random(0.0, 10_000.0, 4),
        "Rotation": graph.combine(
            random(-kind.lean, kind.lean, 5), random(-kind.lean, kind.lean, 6), random(0.0, 6.3, 7)
        ),
        "Scale": size,
    }
    return graph.add("GeometryNodeInstanceOnPoints", placing).outputs[0]


def _density(
    graph: Graph, given: Any, ground: NodeSocket, metre: NodeSocket, kind: _Kind, chance: NodeSocket
) -> tuple[NodeSocket, NodeSocket]:
    """The points to try on a square unit, within the limit; and how much larger that leaves room for each to be."""
    mask = graph.add("GeometryNodeInputNamedAttribute", {"Name": given["Mask"]}, data_type="FLOAT").outputs
    allowed = graph.math("MAXIMUM", mask["Attribute"], graph.math("SUBTRACT", 1.0, mask["Exists"]))
    if kind.name == "Grass":
        allowed = graph.math("MULTIPLY", allowed, graph.ramp(_from_camera(graph, metre), 0.0, _GRASS_REACH, 1.0, 0.0))
    natural = graph.math("MULTIPLY", given[f"{kind.name} Amount"], kind.density / _HECTARE)
    wanted = graph.math("MULTIPLY", allowed, graph.math("DIVIDE", natural, graph.math("MULTIPLY", metre, metre)))
    # Where there is little room most points are thrown away, but those must be bounded too.
    tried = graph.math("MULTIPLY", wanted, graph.add("GeometryNodeInputMeshFaceArea").outputs[0])
    count = _statistic(graph, ground, graph.math("MULTIPLY", tried, graph.math("MAXIMUM", chance, 0.1)), "Sum", "FACE")
    is_viewport = graph.add("GeometryNodeIsViewport").outputs[0]
    limit = graph.math("MULTIPLY", given["Limit"], graph.ramp(is_viewport, 0.0, 1.0, 1.0, given["Viewport"]))
    shown, rendered = (
        graph.math("MINIMUM", graph.math("DIVIDE", most, count), 1.0) for most in (limit, given["Limit"])
    )
    growth = graph.math("MINIMUM", graph.math("INVERSE_SQRT", rendered), _MOST_GROWTH)
    return graph.math("MULTIPLY", wanted, shown), growth


def _from_camera(graph: Graph, metre: NodeSocket) -> NodeSocket:
    camera = graph.add("GeometryNodeObjectInfo", {"Object": graph.add("GeometryNodeInputActiveCamera").outputs[0]})
    away = graph.vector("DISTANCE", camera.outputs["Location"], graph.add("GeometryNodeInputPosition").outputs[0])
    return graph.math("DIVIDE", away, metre)


def _named(graph: Graph, name: str) -> NodeSocket:
    return graph.add("GeometryNodeInputNamedAttribute", {"Name": name}, data_type="FLOAT_VECTOR").outputs["Attribute"]


def _statistic(graph: Graph, mesh: NodeSocket, field: NodeSocket, name: str, domain: str, kind: str = "FLOAT") -> Any:
    inputs = {"Geometry": mesh, "Attribute": field}
    return graph.add("GeometryNodeAttributeStatistic", inputs, data_type=kind, domain=domain).outputs[name]
