"""Noise, blur and interpolation."""

from typing import Any

import numpy as np
from numpy import float32, int32, uint32, uint64

from thalweg.backends.cpu.compiler import helper, kernel
from thalweg.backends.cpu.maths import uniform
from thalweg.backends.cpu.pointwise import row_of
from thalweg.backends.interface import LARGEST_SHIFT
from thalweg.terrain import Array
from thalweg.world_window import Window

# Room around a map for the largest shift and the four taps.
MARGIN = LARGEST_SHIFT + 3
_TAPS_AT_ONCE = 6


@kernel
def white_noise(first: int, last: int, seed: int, numbering: tuple[Array, Array], out: Array) -> None:
    row_numbers, col_numbers = numbering
    for row in range(first, last):
        for col in range(out.shape[1]):
            out[row, col] = uniform(seed, row_numbers[row] + col_numbers[col])


@helper
def _within(index: int, length: int, wraps: bool) -> int:
    return index % length if wraps else min(max(index, 0), length - 1)


@helper
def _sum_taps(source: Array, starts: Array, weights: Array, total: Array) -> None:
    """total = Σ weights[tap] × source[starts[tap]:]. Taking several taps in a pass spares most loads and stores."""
    start, weight = starts[0], weights[0]
    for col in range(len(total)):
        total[col] = source[start + uint64(col)] * weight
    for tap in range(1, len(weights), _TAPS_AT_ONCE):
        at = starts[tap], starts[tap + 1], starts[tap + 2], starts[tap + 3], starts[tap + 4], starts[tap + 5]
        by = weights[tap], weights[tap + 1], weights[tap + 2], weights[tap + 3], weights[tap + 4], weights[tap + 5]
        for col in range(len(total)):
            running = total[col]
            for each in range(_TAPS_AT_ONCE):
                running += source[at[each] + uint64(col)] * by[each]
            total[col] = running


def whole_passes(weights: Array) -> Array:
    """The weights, with as many zeros as fill the last pass of `blur`."""
    return np.concatenate((weights, np.zeros((1 - len(weights)) % _TAPS_AT_ONCE, float32)))


@kernel
def blur(first: int, last: int, values: Array, reach: int, weights: Array, wrap: tuple[bool, bool], out: Array) -> None:
    """`values` is flat, and `weights` come from `whole_passes`."""
    rows, cols = out.shape
    padded, starts = np.empty(cols + 2 * reach, float32), np.empty(len(weights), uint64)
    line = padded[reach : reach + cols]
    for row in range(first, last):
        for tap in range(len(starts)):
            starts[tap] = _within(row + min(tap - reach, reach), rows, wrap[0]) * cols
        _sum_taps(values, starts, weights, line)
        for step in range(reach):
            padded[step] = line[_within(step - reach, cols, wrap[1])]
            padded[reach + cols + step] = line[_within(cols + step, cols, wrap[1])]
        for tap in range(len(starts)):
            starts[tap] = min(tap, 2 * reach)
        _sum_taps(padded, starts, weights, out[row])


@helper
def _locate(index: int, scale: Any, skipped: int, shift: Any, col: int, taps: Array, weights: Array) -> None:
    """Along one axis: the first of a sample's four taps, and the Catmull-Rom weights of all but the second."""
    limit, half = float32(LARGEST_SHIFT), float32(0.5)
    position = (float32(int32(index)) + half) * scale + float32(MARGIN - 1.5) + min(max(shift, -limit), limit)
    taps[col] = int32(position) - int32(skipped)
    along = position - float32(int32(position))
    rest = float32(1) - along
    weights[0, col] = -half * along * rest * rest
    weights[1, col] = along * (half + along * (float32(2) - float32(1.5) * along))
    weights[2, col] = -half * along * along * rest


@helper
def _blend(weights: Array, col: int, before: Any, start: Any, end: Any, after: Any) -> Any:
    """Summing differences from one tap keeps level ground exactly level."""
    return start + (
        weights[0, col] * (before - start) + weights[1, col] * (end - start) + weights[2, col] * (after - start)
    )


@kernel
def enlarge(
    first: int,
    last: int,
    source: Array,
    source_corner: tuple[int, int],
    scales: tuple[float, float],
    corner: tuple[int, int],
    shift_down: Array,
    shift_across: Array,
    out: Array,
) -> None:
    """`source` is padded by MARGIN. The corners say where it and `out` start in their worlds.

    The loops that place the samples stand apart, so that they vectorise.
    """
    cols, stride, flat = out.shape[1], uint64(source.shape[1]), source.reshape(-1)
    row_scale, col_scale = float32(scales[0]), float32(scales[1])
    top, left = np.empty(cols, uint32), np.empty(cols, uint32)
    down, across = np.empty((3, cols), float32), np.empty((3, cols), float32)
    lines = np.empty((4, cols), float32)
    evenly, blended_from = len(shift_down) == 1 and len(shift_across) == 1, -len(lines)
    for row in range(first, last):
        downs, acrosses = shift_down[row_of(shift_down, row)], shift_across[row_of(shift_across, row)]
        for col in range(cols):
            _locate(corner[0] + row, row_scale, source_corner[0], downs[col], col, top, down)
        for col in range(0 if evenly and row > first else cols):
            _locate(corner[1] + col, col_scale, source_corner[1], acrosses[col], col, left, across)
        # With no warp, most of the last row's lines serve again.
        moved, blended_from = (int(top[0]) - blended_from if evenly else len(lines)), int(top[0])
        for line in range(len(lines) if moved else 0):
            if line + moved < len(lines):
                for col in range(cols):
                    lines[line, col] = lines[uint64(line + moved), col]
                continue
            for col in range(cols):
                at = (top[col] + uint64(line)) * stride + left[col]
                four = flat[at], flat[at + uint64(1)], flat[at + uint64(2)], flat[at + uint64(3)]
                lines[line, col] = _blend(across, col, four[0], four[1], four[2], four[3])
        for col in range(cols):
            out[row, col] = _blend(down, col, lines[0, col], lines[1, col], lines[2, col], lines[3, col])


def linear_taps(place: Window, axis: int, length: int) -> tuple[Array, Array]:
    """For each line of a window: the two lines of a map of that length that it lies between, and how far along."""
    position = (place.lines(axis) + 0.5) * (length / place.world[axis]) - 0.5
    taps = np.floor(position).astype(int) + np.arange(2)[:, None]
    return (taps % length if place.wrap[axis] else taps.clip(0, length - 1)).astype(uint32), (position % 1).astype(
        float32
    )


@kernel
def stretch(
    first: int, last: int, source: Array, rows: Array, down: Array, cols: Array, across: Array, out: Array
) -> None:
    lines = np.empty((2, out.shape[1]), float32)
    for row in range(first, last):
        for line in range(len(lines)):
            if row == first or rows[line, row] != rows[line, row - 1]:
                for col in range(out.shape[1]):
                    west, east = source[rows[line, row], cols[0, col]], source[rows[line, row], cols[1, col]]
                    lines[line, col] = (east - west) * across[col] + west
        share = down[row]
        for col in range(out.shape[1]):
            out[row, col] = (lines[1, col] - lines[0, col]) * share + lines[0, col]
