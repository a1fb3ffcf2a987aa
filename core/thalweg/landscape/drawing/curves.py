"""Polylines as arrays of points. The first two columns are a place; any further ones are carried along."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from thalweg.terrain import Array


def way(points: Array) -> Array:
    """The distance along the line to each point."""
    return np.concatenate(([0.0], np.cumsum(np.hypot(*np.diff(points[:, :2], axis=0).T))))


def evened(points: Array, spacing: float) -> Array:
    """The same line, with its points evenly spaced and at most `spacing` apart."""
    along = way(points)
    wanted = np.linspace(0, along[-1], max(2, int(np.ceil(along[-1] / spacing)) + 1))
    return np.column_stack([np.interp(wanted, along, column) for column in points.T])


def thinned(points: Array, most: int) -> Array:
    """Runs of points replaced by their means, so that a shaky hand does not lengthen the line."""
    if len(points) <= most:
        return points
    starts = np.linspace(0, len(points), most, endpoint=False).astype(int)
    means = np.add.reduceat(points, starts) / np.diff(starts, append=len(points))[:, None]
    return np.vstack((points[0], means, points[-1]))


def pieces_within(points: Array, low: Array, high: Array) -> list[Array]:
    """The parts of a line that lie in a box (Liang and Barsky 1984)."""
    start, run = points[:-1], np.diff(points, axis=0)
    steps = np.where(run[:, :2] == 0, 1e-200, run[:, :2])
    shares = np.sort([(low - start[:, :2]) / steps, (high - start[:, :2]) / steps], axis=0)
    enters, leaves = shares[0].max(axis=1).clip(0), shares[1].min(axis=1).clip(max=1)
    inside = np.flatnonzero(enters < leaves)
    breaks = np.flatnonzero((np.diff(inside) > 1) | (enters[inside[1:]] > 0)) + 1
    pieces = [
        np.vstack((start[part[0]] + enters[part[0]] * run[part[0]], start[part] + leaves[part, None] * run[part]))
        for part in np.split(inside, breaks)
        if len(part)
    ]
    return [piece for piece in pieces if way(piece)[-1] > 0]


def within(points: Array, others: Array, reach: float) -> Array:
    """Which points lie that near one of the others, give or take a quarter."""
    near = np.zeros(len(points), bool)
    boxed = (others[:, :2] > points[:, :2].min(axis=0) - reach) & (others[:, :2] < points[:, :2].max(axis=0) + reach)
    for place in np.unique(np.round(others[boxed.all(axis=1), :2] * (3 / reach)), axis=0) * (reach / 3):
        near |= np.hypot(*(points[:, :2] - place).T) < reach
    return near


def runs(flags: Array) -> list[slice]:
    """Each unbroken run of true values."""
    return [slice(*ends) for ends in np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)]


def smoothed(values: Array, sigma: float, closed: bool = False) -> Array:
    """A Gaussian blur over `sigma` points. An open line keeps its ends."""
    count = len(values)
    chord = 0.0 if closed else np.linspace(values[0], values[-1], count)
    ring = values if closed else np.concatenate((values - chord, (chord - values)[-2:0:-1]))
    damping = np.exp(-2 * (np.pi * np.fft.rfftfreq(len(ring)) * sigma) ** 2)
    blurred: Array = np.fft.irfft(np.fft.rfft(ring.T) * damping, len(ring)).T[:count] + chord
    return blurred


def normals(points: Array) -> Array:
    """Unit vectors across the line. They point out of an outline whose `signed_area` is positive."""
    south, east = np.gradient(points[:, :2], axis=0).T
    return np.column_stack((east, -south)) / np.maximum(np.hypot(south, east), 1e-300)[:, None]


def signed_area(points: Array) -> float:
    first, second = (points[:, :2] - points[0, :2]).T
    return float((first * np.roll(second, -1) - np.roll(first, -1) * second).sum() / 2)


def waves(count: int, shortest: float, longest: float, seed: int) -> Array:
    """Noise from −1 to 1 along `count` points, with those wavelengths in points. Its ends meet."""
    cycles = np.arange(max(1, round(count / longest)), max(2, round(count / shortest)) + 1)
    phase, size = np.random.default_rng(seed).random((len(cycles), 2)).T
    spectrum = np.zeros(cycles[-1] + count, complex)
    spectrum[cycles] = np.exp(2j * np.pi * phase) * (0.3 + size) / cycles
    noise = np.fft.irfft(spectrum, count)
    return np.tanh(0.8 * noise / (noise.std() or 1.0))


def descending(heights: Array, fall: Array) -> Array:
    """The highest profile that is nowhere above `heights`, and that has fallen by `fall` at least."""
    return np.minimum.accumulate(heights + fall) - fall


def below(heights: Array, climb: Array) -> Array:
    """The highest profile that is nowhere above `heights`, and that climbs and falls no faster than `climb` does."""
    return np.minimum(descending(heights, -climb), descending(heights[::-1], climb[::-1])[::-1])


def shaved(heights: Array, reach: int) -> Array:
    """Without the bumps that are narrower than `reach` points each way. Slopes and dips stay as they are."""
    padded = np.pad(heights, 2 * reach, "reflect", reflect_type="odd")
    lowest = sliding_window_view(padded, 2 * reach + 1).min(axis=1)
    return np.asarray(sliding_window_view(lowest, 2 * reach + 1).max(axis=1))


def upper_hull(along: Array, heights: Array) -> list[int]:
    """The points that a taut string would touch, laid over the profile."""
    xs, ys = along.tolist(), heights.tolist()
    hull: list[int] = []
    for new, (x, y) in enumerate(zip(xs, ys, strict=True)):
        while len(hull) > 1:
            before, last = hull[-2:]
            if (ys[last] - ys[before]) * (x - xs[before]) >= (y - ys[before]) * (xs[last] - xs[before]):
                break
            hull.pop()
        hull.append(new)
    return hull
