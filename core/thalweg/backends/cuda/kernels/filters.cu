// Noise, blur and interpolation.

KERNEL white_noise(Index count, Index seed, float* out) {
    FOR_EACH(cell, count) out[cell] = uniform(seed, cell);
}

// Past an edge that does not wrap, the edge's value repeats.
__device__ inline int within(int index, int length, bool wraps) {
    if (index >= 0 && index < length) return index;
    return wraps ? (index % length + length) % length : index < 0 ? 0 : length - 1;
}

// Convolves one axis, whose cells lie `stride` apart.
KERNEL blur_axis(Index count, Index length, Index stride, bool wraps, const float* weights, Index taps,
                 const float* values, float* out) {
    FOR_EACH(cell, count) {
        const int index = cell / stride % length, first = index - int(taps / 2);
        const float* line = values + (cell - index * stride);
        float total = 0;
        for (int tap = 0; tap < int(taps); tap++)
            total += line[within(first + tap, length, wraps) * stride] * weights[tap];
        out[cell] = total;
    }
}

// Catmull-Rom interpolation along one axis of the source.
struct Spline {
    int first;
    float along;

    __device__ Spline(int index, float scale, float shift) {
        // The margin keeps the position positive, so that it is cut to a whole number as on the CPU.
        const int margin = LARGEST_SHIFT + 3;
        const float clamped = smaller(larger(float(-LARGEST_SHIFT), shift), float(LARGEST_SHIFT));
        const float position = (index + 0.5f) * scale + (margin - 1.5f) + clamped;
        first = int(position) - margin;
        along = position - int(position);
    }

    template <class Sample> __device__ float through(Sample sample) const {
        const float before = sample(first), start = sample(first + 1);
        const float end = sample(first + 2), after = sample(first + 3);
        const float cubic = 3 * (start - end) + after - before;
        const float square = 2 * before - 5 * start + 4 * end - after;
        return start + 0.5f * along * (end - before + along * (square + along * cubic));
    }
};

KERNEL enlarge(Index count, Grid grid, const float* source, Index source_rows, Index source_cols,
               const float* shifts_down, float shift_down, const float* shifts_across, float shift_across, float* out) {
    FOR_EACH(cell, count) {
        const Spline down(cell / grid.cols, float(source_rows) / grid.rows, field_at(shifts_down, shift_down, cell));
        const Spline across(cell % grid.cols, float(source_cols) / grid.cols,
                            field_at(shifts_across, shift_across, cell));
        out[cell] = down.through([&](int row) {
            const float* line = source + within(row, source_rows, grid.wrap_rows) * source_cols;
            return across.through([&](int col) { return line[within(col, source_cols, grid.wrap_cols)]; });
        });
    }
}

// Linear interpolation at one of `count` places along an axis of the source.
template <class Sample> __device__ float between(int index, int count, int length, bool wraps, Sample sample) {
    const double position = (index + 0.5) * (double(length) / count) - 0.5;
    const int first = int(position + 1) - 1;
    const float start = sample(within(first, length, wraps));
    return (sample(within(first + 1, length, wraps)) - start) * float(position - first) + start;
}

KERNEL stretch(Index count, Grid grid, const float* source, Index source_rows, Index source_cols, float* out) {
    FOR_EACH(cell, count) {
        out[cell] = between(cell / grid.cols, grid.rows, source_rows, grid.wrap_rows, [&](int row) {
            const float* line = source + row * source_cols;
            return between(cell % grid.cols, grid.cols, source_cols, grid.wrap_cols, [&](int col) { return line[col]; });
        });
    }
}
