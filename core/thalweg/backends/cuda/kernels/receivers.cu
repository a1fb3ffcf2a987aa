// Chooses each cell's receiver, with the CPU's operations in the CPU's order, so that the choice is the same.

__device__ inline Index steepest_neighbor(const Grid& grid, const Real* height, Index cell) {
    Index receiver = cell;
    Real steepest = 0;
    FOR_EACH_DIRECTION(direction) {
        const Real slope = grid.slope(height, cell, direction);
        if (slope > steepest) {
            steepest = slope;
            receiver = grid.neighbor(cell, direction);
        }
    }
    return receiver;
}

__device__ inline Real total_downhill_slope(const Grid& grid, const Real* height, Index cell) {
    Real total = 0;
    FOR_EACH_DIRECTION(direction) total += larger(Real(0), grid.slope(height, cell, direction));
    return total;
}

// A lower neighbour, drawn in proportion to slope.
__device__ inline Index drawn_neighbor(const Grid& grid, const Real* height, Index cell, Index seed) {
    Index receiver = cell;
    Real remaining = total_downhill_slope(grid, height, cell) * uniform(seed, cell);
    FOR_EACH_DIRECTION(direction) {
        const Real slope = grid.slope(height, cell, direction);
        if (slope > 0 && remaining >= 0) {
            remaining -= slope;
            receiver = grid.neighbor(cell, direction);
        }
    }
    return receiver;
}

// Of the cell and its neighbours of equal height, the lowest on the tie relief.
__device__ inline Index level_neighbor(const Grid& grid, const Real* height, const unsigned short* tie_relief,
                                       Index cell) {
    Index receiver = cell;
    FOR_EACH_DIRECTION(direction) {
        const Index other = grid.neighbor(cell, direction);
        if (grid.slope(height, cell, direction) == 0 && tie_relief[other] < tie_relief[receiver]) receiver = other;
    }
    return receiver;
}

// Also gives each root its basin: OUTSIDE for outlets and sea, and the next number for a pit. The numbers depend on
// the order of the threads, and no result depends on the numbers.
KERNEL choose_receivers(Index count, Grid grid, const Real* height, const bool* outlets,
                        const unsigned short* tie_relief, Real sea_level, bool random, Index seed, bool cross_flats,
                        Index* receivers, Index* basins, Index* pit_count) {
    FOR_EACH(cell, count) {
        Index receiver = cell;
        if (outlets[cell] || height[cell] <= sea_level) {
            basins[cell] = OUTSIDE;
        } else {
            receiver = random ? drawn_neighbor(grid, height, cell, seed) : steepest_neighbor(grid, height, cell);
            if (receiver == cell && cross_flats) receiver = level_neighbor(grid, height, tie_relief, cell);
            if (receiver == cell) basins[cell] = atomicAdd(pit_count, 1u) + 1;
        }
        receivers[cell] = receiver;
    }
}

__device__ inline int shortest(int step, int length, bool wraps) {
    return wraps && 2 * abs(step) > length ? step - (step > 0 ? length : -length) : step;
}

KERNEL flow_directions(Index count, Grid grid, const Index* receivers, float* east, float* north) {
    const float unit = larger(grid.dx, grid.dy);
    FOR_EACH(cell, count) {
        const int from = cell, to = receivers[receivers[cell]];
        const float x = shortest(to % grid.cols - from % grid.cols, grid.cols, grid.wrap_cols) * (grid.dx / unit);
        const float y = shortest(from / grid.cols - to / grid.cols, grid.rows, grid.wrap_rows) * (grid.dy / unit);
        const float length = larger(sqrtf(x * x + y * y), 1e-30f);
        east[cell] = x / length;
        north[cell] = y / length;
    }
}
