"""Guides from GeoJSON, and as a record holds them."""

import json
import logging
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from thalweg.errors import InputError, require_type
from thalweg.files.coordinates import WGS84, reproject, to_cells
from thalweg.files.paths import PathLike, as_path, reading
from thalweg.files.text import read_text
from thalweg.landscape.guide import KINDS, OUTLINES, Guide
from thalweg.terrain import Array, Extent, Terrain

log = logging.getLogger("thalweg")
# How many lists deep the lines of each geometry lie. Of a polygon, only the outer ring counts.
_DEPTHS = {"LineString": 0, "MultiLineString": 1, "Polygon": 1, "MultiPolygon": 2}
# A property that only our own rivers and lakes have. Their heights and widths are results, and bind nothing.
_OUR_OWN = {"ends_at": "river", "outlet": "lake"}


def read_guides(path: PathLike, terrain: Terrain | Extent | None = None) -> tuple[Guide, ...]:
    """The lines and polygons of a GeoJSON file. Their properties are `kind`, `width`, `height` and `name`.

    For a `terrain` with a place, points are longitude and latitude, or in its own coordinates. Otherwise they are
    metres from the centre of the south-west cell.
    """
    path = as_path(path)
    if not isinstance(terrain, Extent | None):
        require_type("terrain", terrain, Terrain)
    with reading(path):
        try:
            document = json.loads(read_text(path, legacy=True))
        except (json.JSONDecodeError, RecursionError) as error:
            raise InputError(f"It is not GeoJSON ({error}). Correct it there, or export it as GeoJSON.") from error
        features = enumerate(_features(document), 1)
        guides = [guide for number, feature in features for guide in _guides_of(feature, number)]
        if not guides:
            raise InputError("It holds no lines or polygons. Draw some, or leave the file out.")
        return tuple(guides if terrain is None else _on_terrain(guides, terrain, _stated_crs(document)))


def stored_guides(guides: tuple[Guide, ...]) -> list[dict[str, Any]]:
    return [
        vars(guide) | {"points": [point[: 2 if np.isnan(point[2]) else 3] for point in guide.points.tolist()]}
        for guide in guides
    ]


def recorded_guides(record: Mapping[str, Any]) -> tuple[Guide, ...]:
    return tuple(Guide(**entry) for entry in record.get("guides", ()))


def _features(document: Any) -> list[Any]:
    if isinstance(document, dict) and document.get("type") in ("Feature", *_DEPTHS):
        return [document if document["type"] == "Feature" else {"geometry": document}]
    features = document.get("features") if isinstance(document, dict) else document
    if not (isinstance(features, list) and all(isinstance(feature, dict) for feature in features)):
        raise InputError("It is JSON, but holds no GeoJSON features. Export the guides as GeoJSON.")
    return features


def _guides_of(feature: Mapping[str, Any], number: int) -> Iterator[Guide]:
    given = feature.get("properties")
    facts = {key.strip().lower(): value for key, value in (given if isinstance(given, dict) else {}).items()}
    facts = {key: value for key, value in facts.items() if value not in (None, "")}
    name = str(facts.get("name", f"feature {number}"))
    ours = next((kind for key, kind in _OUR_OWN.items() if key in facts), None)
    for shape, line in _lines(feature.get("geometry"), name):
        if not (kind := facts.get("kind", ours)) and "Polygon" in shape:
            raise InputError(f"The polygon {name!r} has no kind. Give it the property kind: {' or '.join(OUTLINES)}.")
        if not kind and "type" in facts and str(facts["type"]).lower() in KINDS:
            raise InputError(f"The line {name!r} has no kind. Rename its property type to kind.")
        width = None if isinstance(facts.get("width"), list) else _number(facts, "width", name)
        guide = Guide(kind=str(kind or "river").strip().lower(), points=line, width=width, name=name)
        points, height = guide.points.copy(), _number(facts, "height", name)
        # Editors fill in 0 for a height that nobody gave.
        if height is not None or ours or not np.nan_to_num(points[:, 2]).any():
            points[:, 2] = np.nan if height is None else height
        yield replace(guide, points=points)


def _lines(geometry: Any, name: str) -> Iterator[tuple[str, Any]]:
    """Each line or outer ring, with the type of its geometry."""
    if geometry is None:  # an editor leaves this of a deleted shape
        return
    shape = geometry.get("type") if isinstance(geometry, dict) else None
    if shape == "GeometryCollection" and isinstance(geometry.get("geometries"), list):
        for part in geometry["geometries"]:
            yield from _lines(part, name)
        return
    if not isinstance(shape, str) or shape not in _DEPTHS:
        raise InputError(f"The guide {name!r} is a {shape or 'thing with no type'}. Draw a line or a polygon instead.")
    parts = [geometry.get("coordinates")]
    for depth in range(_DEPTHS[shape], 0, -1):
        if not all(isinstance(part, list) for part in parts):
            raise InputError(f"The coordinates of {name!r} are not those of a {shape}. Export it again.")
        parts = [line for part in parts for line in part[: 1 if depth == 1 and "Polygon" in shape else None]]
    yield from ((shape, line) for line in parts)


def _number(facts: Mapping[str, Any], key: str, name: str) -> float | None:
    try:
        return float(facts[key]) if key in facts else None
    except (TypeError, ValueError):
        raise InputError(f"The {key} of {name!r} is {facts[key]!r}. Give metres as a plain number.") from None


def _stated_crs(document: Any) -> str | None:
    """GeoJSON's first edition could name one, and GIS programs still write it."""
    try:
        return str(document["crs"]["properties"]["name"])
    except (KeyError, TypeError):
        return None


def _on_terrain(guides: list[Guide], terrain: Terrain | Extent, stated: str | None) -> list[Guide]:
    """The points in metres on the terrain, by the reading that puts most of them on it."""
    x, y = np.vstack([guide.points[:, :2] for guide in guides]).T
    extent = np.multiply(terrain.shape[::-1], terrain.cell_size)

    def on_the_map(points: Array) -> float:
        spans_a_cell = (np.ptp(points, axis=0) > terrain.cell_size).any()
        inside = ((points > -0.01 * extent) & (points < extent)).all(axis=1).mean()
        across = ((points.max(axis=0) > 0) & (points.min(axis=0) < extent)).all()
        return float(spans_a_cell * (inside + across))

    readings = dict(_readings(x, y, terrain, stated))
    best = max(readings, key=lambda meaning: on_the_map(readings[meaning]))
    if not on_the_map(readings[best]):
        unplaced = (
            "" if terrain.place else " The terrain has no place on Earth, so longitude and latitude cannot be used."
        )
        raise InputError(
            f"No guide in it, such as {guides[0].name!r} at ({x[0]:g}, {y[0]:g}), runs across the terrain.{unplaced} "
            f"Give points in {' or in '.join(readings)}."
        )
    log.info("Read %d guide%s, with points in %s.", len(guides), "s" if len(guides) > 1 else "", best)
    lines = np.split(readings[best], np.cumsum([len(guide.points) for guide in guides])[:-1])
    return [
        replace(guide, points=np.column_stack((line, guide.points[:, 2])))
        for guide, line in zip(guides, lines, strict=True)
    ]


def _readings(x: Array, y: Array, terrain: Terrain | Extent, stated: str | None) -> Iterator[tuple[str, Array]]:
    """What the coordinates might mean, the likeliest first, and the points in metres if they did."""
    place, (dx, dy) = terrain.place, terrain.cell_size

    def from_map(east: Array, north: Array) -> Array:
        assert place is not None
        col, row = to_cells(place.transform, east, north)
        return np.column_stack(((col - 0.5) * dx, (terrain.shape[0] - 0.5 - row) * dy))

    if place is not None and place.crs:
        for meaning, crs in ((stated, stated), ("longitude and latitude", WGS84)):
            if meaning and crs and (points := reproject(crs, place.crs, x, y)) is not None:
                yield meaning, from_map(*points)
    if place is not None:
        yield "the terrain's own coordinates", from_map(x, y)
    yield "metres from the terrain's south-west corner", np.column_stack((x, y))
