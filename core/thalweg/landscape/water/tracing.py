"""Serial walks along rivers."""

import numpy as np

from thalweg.backends.cpu.compiler import kernel
from thalweg.terrain import Array

NONE = -1


@kernel
def prune_stubs(downstream: Array, shortest: int, main_donor: Array, length: Array, keep: Array) -> None:
    """Drop side streams of fewer than `shortest` nodes. Nodes are sorted by drainage, so donors come first.

    `main_donor` starts as NONE and `length` as 1.
    """
    for node in range(len(downstream)):
        if downstream[node] != NONE:
            main_donor[downstream[node]] = node
            length[downstream[node]] = length[node] + 1
    for node in range(len(downstream) - 1, -1, -1):
        below = downstream[node]
        keep[node] = length[node] >= shortest
        if below != NONE:
            keep[node] = keep[below] and (keep[node] or main_donor[below] == node)


@kernel
def strahler_orders(downstream: Array, highest_donor: Array, order: Array) -> None:
    """`highest_donor` starts as 0 and `order` as 1."""
    for node in range(len(downstream)):
        below = downstream[node]
        if below != NONE:
            if order[node] == highest_donor[below]:
                order[below] = order[node] + 1
            elif order[node] > highest_donor[below]:
                order[below] = highest_donor[below] = order[node]


@kernel
def number_stretches(continues_to: Array, stretch: Array) -> None:
    """Give each chain of nodes the index of its last one."""
    for node in range(len(continues_to) - 1, -1, -1):
        stretch[node] = node if continues_to[node] == NONE else stretch[continues_to[node]]


@kernel
def keep_descending(downstream: Array, surface: Array, fixed: Array) -> None:
    """In place: lower each node to the lowest that lies upstream of it, but not below a fixed one downstream."""
    for node in range(len(downstream)):
        below = downstream[node]
        if below != NONE and not fixed[below]:
            surface[below] = min(surface[below], surface[node])
    for node in range(len(downstream) - 1, -1, -1):
        if downstream[node] != NONE and not fixed[node]:
            surface[node] = max(surface[node], surface[downstream[node]])


@kernel
def widen(downstream: Array, growth: float, share: Array) -> None:
    """In place: each node's share is its largest donor's plus `growth`, up to 1, if that is more."""
    for node in range(len(downstream)):
        if downstream[node] != NONE:
            share[downstream[node]] = max(share[downstream[node]], min(share[node] + growth, 1.0))


@kernel
def relax(upstream: Array, downstream: Array, rate: Array, values: Array) -> None:
    """In place: blur `values` along the rivers by 2 × rate nodes², in one implicit step. Donors come first.

    A node whose rate is 0 stays. It is Thomas's algorithm, with each node as a constant plus a share of the next.
    """
    onward = np.zeros(len(rate))
    for node in range(len(rate)):
        above = upstream[node]
        share = rate[node] / (1 + rate[node] * (2 - onward[above]))
        values[node] += share * (values[above] - values[node] * (2 - onward[above]))
        onward[node] = share
    for node in range(len(rate) - 1, -1, -1):
        values[node] += onward[node] * values[downstream[node]]
