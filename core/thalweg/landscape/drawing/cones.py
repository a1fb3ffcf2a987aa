"""Cuts a surface back to cones that stand on points, at a cost that follows the ground that is cut."""

import numpy as np

from thalweg.backends.cpu.compiler import kernel
from thalweg.terrain import Array

# The columns of a cone: metres south and east of the first cell's centre, its foot's height, and its slope.
_SOUTH, _EAST, _FOOT, _SLOPE = range(4)


@kernel
def cut_to_cones(
    height: Array,
    owner: Array,
    cones: Array,
    radius: float,
    reach: float,
    cell_size: tuple[float, float],
    wrap: tuple[bool, bool],
) -> None:
    """In place; a cell that is cut gets its cone's index as `owner`.

    A cone is level within `radius`, and steepens past `reach`, so that it meets any slope at last.
    """
    (rows, cols), (dx, dy) = height.shape, cell_size
    waiting = np.zeros(height.shape, np.bool_)
    queue, head, tail, seeded = np.empty(height.size + 1, np.int32), 0, 0, 0
    while seeded < len(cones) or head != tail:
        if seeded < len(cones):
            index, seeded = seeded, seeded + 1
            row, col = round(cones[index, _SOUTH] / dy), round(cones[index, _EAST] / dx)
            row = row if wrap[0] else min(max(row, 0), rows - 1)  # a cone may reach in from beyond a window
            col = col if wrap[1] else min(max(col, 0), cols - 1)
            around = int(radius / min(dx, dy)) + 1
        else:
            row, col = divmod(int(queue[head]), cols)
            index, around, head = owner[row, col], 1, (head + 1) % len(queue)
            waiting[row, col] = False
        for near_row in range(row - around, row + around + 1):
            for near_col in range(col - around, col + around + 1):
                if not ((wrap[0] or 0 <= near_row < rows) and (wrap[1] or 0 <= near_col < cols)):
                    continue
                cell = near_row % rows, near_col % cols
                south, east = abs(cell[0] * dy - cones[index, _SOUTH]), abs(cell[1] * dx - cones[index, _EAST])
                south = min(south, rows * dy - south) if wrap[0] else south
                east = min(east, cols * dx - east) if wrap[1] else east
                away = max(np.sqrt(south * south + east * east) - radius, 0.0)
                wall = cones[index, _FOOT] + cones[index, _SLOPE] * away * (1 + (away / reach) ** 4)
                if wall < height[cell]:
                    height[cell], owner[cell] = wall, index
                    if not waiting[cell]:
                        waiting[cell], queue[tail], tail = True, cell[0] * cols + cell[1], (tail + 1) % len(queue)
