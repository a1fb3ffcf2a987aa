"""Finds the top of a terrain that also has sides, a bottom or things standing on it, and moves those with it."""

from dataclasses import dataclass, field

import numpy as np

from thalweg.resampling import bilinear
from thalweg.terrain import Array

from .connectivity import islands, open_edges, welded
from .frame import Frame
from .interpolation import spread
from .sampling import NotATerrain, hits

_VIEW = (96, 96)
# The vertical part of a face's normal: the most for a wall, the most for a leaning side, and the least for a bottom.
_WALL, _SIDE, _BOTTOM = 0.26, 0.8, 0.6
# A loose part narrower than this share of the widest is a tree, a rock or a house.
_RIDER_WIDTH = 0.15
# A part of which less than this share shows from above is underground.
_BURIED = 0.2
# What is left under the top where erosion would cut through, as a share of the relief.
_CLEARANCE = 0.03


def _none() -> Array:
    return np.empty(0, np.intp)


@dataclass(frozen=True, kw_only=True)
class Top:
    """Indices of the mesh's vertices."""

    vertices: Array | slice = field(default_factory=lambda: slice(None))
    triangles: Array | None = None
    """Numbered among `vertices`. A full grid needs none."""
    body: Array = field(default_factory=_none)
    """The sides and the bottom."""
    riders: Array = field(default_factory=_none)
    """Loose parts that stand on the top."""
    rider_parts: Array = field(default_factory=_none)

    def on_all(self, values: Array, count: int) -> Array:
        """Values of the top as values of every vertex, with 0 for the others."""
        if len(values) == count:
            return values
        everywhere = np.zeros(count, values.dtype)
        everywhere[self.vertices] = values
        return everywhere

    def carried(self, points: Array, frame: Frame, before: Array, after: Array) -> Array:
        """How far each vertex off the top rises when the map of metres changes, in the units of `points`."""
        rise = np.zeros(len(points), np.float32)
        if len(self.riders) or len(self.body):
            change = spread(after - before)
            middles = _means(points[self.riders], self.rider_parts)
            rise[self.riders] = bilinear(change, *frame.cells_at(middles))[self.rider_parts]
            if len(self.body):
                rise[self.body] = _giving_way(points[self.body], frame, before, after, change)
        return rise / np.float32(frame.scale[2])


def face_areas(points: Array, triangles: Array) -> Array:
    """Each triangle's normal, as long as its area."""
    first, second, third = (points[triangles[:, corner]].astype(float) for corner in range(3))
    return np.cross(second - first, third - first) / 2


def find_top(name: str, points: Array, triangles: Array, bounds: Frame) -> Top:
    """`points` are in ground space. It refuses a closed shape that has no top to speak of."""
    metres = points * bounds.scale
    areas = face_areas(metres, triangles)
    upness = abs(areas[:, 2]) / np.maximum(np.linalg.norm(areas, axis=1), np.finfo(float).tiny)
    is_wall = upness <= _WALL
    if not is_wall.any() and len(np.unique(np.sign(areas[:, 2]))) == 1:
        return Top(triangles=triangles)

    frame, joined = bounds.with_shape(_VIEW), welded(points, triangles)
    part, middles = islands(joined), points[triangles].mean(axis=1)
    is_small = _small_parts(metres[triangles].mean(axis=1), metres[triangles[:, 0]], part)
    view = _View(frame, points, triangles, np.flatnonzero(~is_small[part]))
    rides = (is_small & view.near(view.covered, _means(middles, part)))[part]

    z = metres[:, 2][triangles]
    faces_down = areas[:, 2] * np.sign(np.sign(areas[view.upper_face, 2]).sum() + 0.5) < 0
    is_lowest = z.max(axis=1) == z.min()
    is_under = (faces_down | is_lowest) & ~is_wall & ~rides & view.near(view.layered, middles)
    is_under &= ~(is_lowest & (view.share_seen(_patches(joined, is_lowest)) > _BURIED))
    is_plinth = (view.share_seen(part) < _BURIED) & ~rides
    is_body = _body(joined, abs(areas[:, 2]), is_under, is_wall & ~rides) | is_plinth
    if (is_body & is_under).any():
        _require_terrain(name, view, bounds)
        # Sides may lean far enough to face upwards. They are a ring of steep faces that reach the bottom.
        is_bottom = is_body & is_under & (upness > _BOTTOM)
        ring = np.isin(joined, joined[is_bottom]).any(axis=1) & ~is_body
        if np.sum(upness[ring] < _SIDE) > 0.8 * ring.sum():
            is_body |= ring
        # A thick shell's bottom folds under sharp hills, and the folds face upwards.
        rest = ~is_body & ~rides
        is_body |= rest & ~(view.share_seen(_patches(joined, rest)) >= _BURIED)
    if not (is_body | rides).any():
        return Top(triangles=triangles)

    kept = triangles[~is_body & ~rides]
    if not len(kept):
        raise NotATerrain(name)
    part_of_vertex = np.full(len(points), -1)
    part_of_vertex[triangles[rides]] = part[rides, None]
    riders = np.flatnonzero(part_of_vertex >= 0)
    vertices, renumbered = np.unique(kept, return_inverse=True)
    # A side's own copies of the top's rim belong to the top.
    twins = np.unique(triangles[is_body][np.isin(joined[is_body], joined[~is_body & ~rides])])
    vertices = np.append(vertices, np.setdiff1d(twins, vertices))
    return Top(
        vertices=vertices,
        triangles=renumbered.reshape(-1, 3),
        body=np.setdiff1d(triangles[is_body], vertices),
        riders=riders,
        rider_parts=np.unique(part_of_vertex[riders], return_inverse=True)[1],
    )


class _View:
    """A coarse look through some of the faces, from above."""

    def __init__(self, frame: Frame, points: Array, triangles: Array, faces: Array) -> None:
        self._frame = frame
        cells, face, weights = hits(*frame.cells_at(points.astype(float)), triangles[faces], frame.shape)
        z = (points[:, 2][triangles[faces[face]]] * weights).sum(axis=1) * frame.scale[2]
        order = np.lexsort((z, cells))
        cells, z, self._faces = cells[order], z[order], faces[face[order]]
        is_first, is_last = np.diff(cells, prepend=-1) > 0, np.diff(cells, append=-1) != 0
        self.covered, self.lower, self.upper = cells[is_last], z[is_first], z[is_last]
        self.upper_face = self._faces[is_last]
        self.layered = self.covered[self.upper - self.lower > 1e-5 * frame.width]

    def near(self, cells: Array, points: Array) -> Array:
        """Whether each point is within a cell of any of these."""
        marked = np.zeros(self._frame.shape, np.float32)
        marked.ravel()[cells] = 1
        return bilinear(marked, *self._frame.cells_at(points)) > 0

    def share_seen(self, part: Array) -> Array:
        """For each face, how much of its part is not under another. NaN for a part too small to be met."""
        met, seen = (np.bincount(part[faces], minlength=part.max() + 1) for faces in (self._faces, self.upper_face))
        return (seen / np.where(met > 0, met, np.nan))[part]


def _patches(triangles: Array, is_chosen: Array) -> Array:
    """Numbers the connected parts of the chosen faces from 1. The others get 0."""
    patch = np.zeros(len(triangles), np.intp)
    if is_chosen.any():
        patch[is_chosen] = islands(triangles[is_chosen]) + 1
    return patch


def _means(values: Array, groups: Array) -> Array:
    return np.column_stack([np.bincount(groups, column) / np.bincount(groups) for column in values.T])


def _small_parts(middles: Array, corners: Array, part: Array) -> Array:
    radius = np.sqrt(_means((corners - _means(middles, part)[part])[:, :2] ** 2, part).sum(axis=1))
    return radius < _RIDER_WIDTH * radius.max()


def _body(triangles: Array, shadow: Array, is_under: Array, is_wall: Array) -> Array:
    """The faces of a bottom with its sides, or of a skirt. Other walls and undersides are cliffs and folds."""
    faces, is_body = np.flatnonzero(is_under | is_wall), np.zeros(len(triangles), bool)
    if not len(faces):
        return is_body
    patch, footprint = islands(triangles[faces]), shadow[~is_under].sum()
    is_bottom = np.bincount(patch, (shadow * is_under)[faces]) > 0.3 * footprint
    rim = np.bincount(open_edges(triangles)[1], minlength=len(triangles))
    is_thin = np.bincount(patch, shadow[faces]) < 0.2 * footprint
    is_skirt = is_thin & (np.bincount(patch, rim[faces]) > 0.15 * rim.sum())
    is_body[faces] = (is_bottom | is_skirt)[patch]
    return is_body


def _require_terrain(name: str, view: _View, bounds: Frame) -> None:
    """A ball or a ring is as round below as above, and a boulder or a box is as tall as it is wide."""
    upper, lower = view.upper - view.upper.mean(), view.lower - view.lower.mean()
    is_mirrored = (upper + lower).std() < 0.25 * (upper - lower).std()
    is_tall = np.ptp(np.append(view.upper, view.lower)) > 0.55 * bounds.width
    bulges = lower.std() > 0.5 * upper.std() and (upper - lower).std() > upper.std()
    if is_mirrored or (is_tall and (bulges or np.ptp(upper) < 1e-5 * bounds.width)):
        raise NotATerrain(name)


def _giving_way(points: Array, frame: Frame, before: Array, after: Array, change: Array) -> Array:
    """The body stays, unless the top would cut through it. Its foot then sinks as a whole, and so stays level."""
    z, cells = points[:, 2] * frame.scale[2], frame.cells_at(points)
    lowest, relief = np.nanmin(before), np.nanmax(before) - np.nanmin(before)
    room = bilinear(spread(before - lowest), *cells) + lowest - z - _CLEARANCE * relief
    rise = np.minimum(bilinear(change, *cells) + np.maximum(room, 0), 0)
    is_foot = z <= z.min() + 1e-5 * frame.width
    if is_foot.sum() > 2:
        sunk = np.nanmin(after) - min(lowest, z.min() + _CLEARANCE * relief)
        rise = np.where(is_foot | (z < lowest), min(sunk, 0), rise)
    return rise
