// Uplift, soil creep and talus. Outlets keep their height.

KERNEL lift(Index count, const bool* outlets, const float* amounts, float amount, float* height) {
    FOR_EACH(cell, count) {
        if (!outlets[cell]) height[cell] += field_at(amounts, amount, cell);
    }
}

// A cell of a line is `constant` + `onward` x the next cell + `echo` x the last cell, which closes a ring.
struct Elimination {
    double onward, constant, echo;
};

__device__ inline double zero_for_no_data(float height) { return height == height ? height : 0; }

// One backward-Euler step down each column, by Thomas's algorithm: (1 + 2c) z'[i] - c (z'[i-1] + z'[i+1]) = z[i].
KERNEL diffuse_columns(Index lines, Index length, bool wraps, double coupling, const bool* outlets,
                       Elimination* records, float* height) {
    const double seam = wraps ? coupling : 0;
    const Index last = length - 1;
    FOR_EACH(line, lines) {
        const auto cell_at = [=](Index index) { return index * lines + line; };
        const auto terms_at = [=](Index index) -> Elimination& { return records[cell_at(index)]; };

        Elimination terms = {0, 0, 1};
        for (Index index = 0; index < last; index++) {
            const Index cell = cell_at(index);
            const double behind = index ? coupling : seam, share = 1 / (1 + coupling + behind * (1 - terms.onward));
            terms = {coupling * share, (height[cell] + behind * terms.constant) * share, behind * terms.echo * share};
            if (outlets[cell]) terms = {0, zero_for_no_data(height[cell]), 0};
            terms_at(index) = terms;
        }
        terms_at(last) = terms = {0, 0, 1};
        for (Index index = last; index-- > 0;) {
            const Elimination own = terms_at(index);
            terms = {0, own.constant + own.onward * terms.constant, own.echo + own.onward * terms.echo};
            terms_at(index) = terms;
        }
        double end = zero_for_no_data(height[cell_at(last)]);
        if (!outlets[cell_at(last)]) {
            const Elimination before = terms_at(last - 1), after = terms_at(0);
            end += coupling * before.constant + seam * after.constant;
            end /= 1 + coupling * (1 - before.echo) + seam * (1 - after.echo);
        }
        for (Index index = 0; index < length; index++) {
            terms = terms_at(index);
            if (!outlets[cell_at(index)]) height[cell_at(index)] = terms.constant + terms.echo * end;
        }
    }
}

// Nothing crosses an edge that does not wrap.
KERNEL laplacian(Index count, Grid grid, const bool* outlets, double across, double down, const Real* values,
                 Real* out) {
    FOR_EACH(cell, count) {
        double total = 0;
        for (int direction = NORTH; direction <= SOUTH; direction++) {
            const Index other = grid.neighbor(cell, direction);
            if (other != NONE) total += (row_step(direction) ? down : across) * (values[other] - values[cell]);
        }
        out[cell] = outlets[cell] ? 0 : total;
    }
}

KERNEL lowest_donor(Index count, Grid grid, const float* height, const Index* receivers, float* out) {
    FOR_EACH(cell, count) {
        Index lowest = cell;
        FOR_EACH_DIRECTION(direction) {
            const Index other = grid.neighbor(cell, direction);
            if (other == NONE || receivers[other] != cell) continue;
            if (lowest == cell || height[other] < height[lowest]) lowest = other;
        }
        out[cell] = height[lowest];
    }
}
