// This file includes nothing that has inline functions. The linker would otherwise be free to use a
// copy with wide instructions elsewhere, on a processor that lacks them.
#include "dense/kernels.h"

#ifndef DUCTFEM_KERNELS
#define DUCTFEM_KERNELS baseline
#endif
#define DUCTFEM_QUOTE(name) #name
#define DUCTFEM_NAME_OF(name) DUCTFEM_QUOTE(name)

namespace ductfem::DUCTFEM_KERNELS {
namespace {

using Index = std::int64_t;

// A tile of the product is as large as the registers allow.
#ifdef __AVX512F__
constexpr Index lanes = 8, tile_rows = 8, tile_blocks = 3;
#elif defined(__AVX2__)
constexpr Index lanes = 4, tile_rows = 4, tile_blocks = 1;
#elif defined(__aarch64__)
constexpr Index lanes = 2, tile_rows = 4, tile_blocks = 1;
#else
constexpr Index lanes = 2, tile_rows = 2, tile_blocks = 1;
#endif

// This many rows of a panel of B stay in the first-level cache.
constexpr Index panel_depth = 128;
// A pivot is lost once it is this small a share of what it was before the elimination.
constexpr double lost_pivot = 1e-15;

using Vector = double __attribute__((vector_size(lanes * sizeof(double))));

inline Vector load(const double* from) {
    Vector value;
    __builtin_memcpy(&value, from, sizeof value);
    return value;
}

inline void store(double* to, Vector value) { __builtin_memcpy(to, &value, sizeof value); }

inline Index lesser(Index a, Index b) { return a < b ? a : b; }

// NOLINTBEGIN(modernize-avoid-c-arrays): these arrays are registers.
template <Index Rows, Index Blocks>
void tile(const Product& p, Index row, Index column) {
    constexpr Index vectors = Blocks * block / lanes;
    Vector sum[Rows][vectors] = {};
    const double* a = p.a + row * p.a_row_stride;
    const double* b = p.b + column;
    for (Index k = 0; k < p.depth; ++k) {
#pragma GCC unroll 8
        for (Index i = 0; i < Rows; ++i) {
            const double factor = a[i * p.a_row_stride + k * p.a_depth_stride];
#pragma GCC unroll 8
            for (Index j = 0; j < vectors; ++j)
                sum[i][j] += factor * load(b + k * p.b_stride + j * lanes);
        }
    }
    double* const c = p.c + row * p.c_stride + column;
    const Index stride = p.c_stride;
    const double sign = p.sign;
    const bool add = p.add;
#pragma GCC unroll 8
    for (Index i = 0; i < Rows; ++i) {
#pragma GCC unroll 8
        for (Index j = 0; j < vectors; ++j) {
            double* const to = c + i * stride + j * lanes;
            store(to, add ? load(to) + sign * sum[i][j] : sign * sum[i][j]);
        }
    }
}

template <Index Rows, Index Blocks>
void column_of_tiles(const Product& p, Index row, Index end, Index column) {
    for (; row + Rows <= end; row += Rows) tile<Rows, Blocks>(p, row, column);
    if constexpr (Rows > 1) column_of_tiles<Rows / 2, Blocks>(p, row, end, column);
}

// Compute these columns in the widest panels that fit. The narrow panel comes first, because in a
// triangular product it has the fewest rows.
template <Index Blocks>
void panels(const Product& p, Index columns) {
    constexpr Index width = Blocks * block;
    if constexpr (Blocks > 1) panels<Blocks - 1>(p, columns % width);
    for (Index column = columns % width; column < columns; column += width) {
        const Index rows = p.diagonal < 0 ? p.rows : lesser(p.rows, column + width - p.diagonal);
        column_of_tiles<tile_rows, Blocks>(p, 0, rows, column);
    }
}

void multiply(const Product& whole) {
    Product part = whole;
    Index done = 0;
    do {
        part.depth = lesser(panel_depth, whole.depth - done);
        part.a = whole.a + done * whole.a_depth_stride;
        part.b = whole.b + done * whole.b_stride;
        panels<tile_blocks>(part, part.columns);
        part.add = true;
        done += part.depth;
    } while (done < whole.depth);
}

// Factorise the first rows of a block on the diagonal. `before` has their original diagonal
// entries.
void factorise_block(double* u, Index rows, Index width, const double* before) {
    for (Index i = 0; i < rows; ++i) {
        double* const row = u + i * width;
        const bool is_sound = row[i] > lost_pivot * before[i] && row[i] > 0;
        const double scale = is_sound ? 1 / __builtin_sqrt(row[i]) : 0;
        row[i] = scale;
        for (Index j = i + 1; j < block; ++j) row[j] *= scale;
        for (Index below = i + 1; below < rows; ++below) {
            for (Index j = below; j < block; ++j) u[below * width + j] -= row[below] * row[j];
        }
    }
}

// Solve with the transpose of a factorised block, for the columns to its right.
template <Index Rows>
void solve_beside_block(double* u, Index rows, Index width, Index columns) {
    if constexpr (Rows > 1) {
        if (rows < Rows) return solve_beside_block<Rows - 1>(u, rows, width, columns);
    }
    for (Index column = block; column < columns; column += lanes) {
        Vector x[Rows];
#pragma GCC unroll 8
        for (Index i = 0; i < Rows; ++i) {
            x[i] = load(u + i * width + column);
#pragma GCC unroll 8
            for (Index k = 0; k < i; ++k) x[i] -= u[k * width + i] * x[k];
            x[i] *= u[i * width + i];
            store(u + i * width + column, x[i]);
        }
    }
}

void factorise(PivotRows u) {
    for (Index first = 0; first < u.pivots; first += block) {
        const Index rows = lesser(block, u.pivots - first);
        const Index columns = u.width - first;
        double* const corner = u.values + first * u.width + first;
        double before[block];
        for (Index i = 0; i < rows; ++i) before[i] = corner[i * u.width + i];
        const double* const above = u.values + first;
        if (first > 0) {
            multiply({rows, columns, first, above, 1, u.width, above, u.width, corner, u.width,
                      true, -1});
        }
        factorise_block(corner, rows, u.width, before);
        solve_beside_block<block>(corner, rows, u.width, columns);
    }
}
// NOLINTEND(modernize-avoid-c-arrays)

void forward(PivotRows u, double* x) {
    for (Index first = 0; first < u.pivots; first += block) {
        const Index end = lesser(first + block, u.pivots);
        for (Index i = first; i < end; ++i) {
            const double* const row = u.values + i * u.width;
            const double solved = x[i] *= row[i];
            for (Index j = i + 1; j < first + block; ++j) x[j] -= solved * row[j];
        }
        for (Index column = first + block; column < u.width; column += lanes) {
            Vector sum = load(x + column);
            for (Index i = first; i < end; ++i) sum -= x[i] * load(u.values + i * u.width + column);
            store(x + column, sum);
        }
    }
}

void backward(PivotRows u, double* x) {
    for (Index end = u.pivots; end > 0;) {
        const Index first = (end - 1) / block * block;
        for (Index i = first; i < end; ++i) {
            Vector sum = {};
            for (Index column = first + block; column < u.width; column += lanes) {
                sum += load(u.values + i * u.width + column) * load(x + column);
            }
            double total = 0;
            for (Index lane = 0; lane < lanes; ++lane) total += sum[lane];
            x[i] -= total;
        }
        for (Index i = end - 1; i >= first; --i) {
            const double* const row = u.values + i * u.width;
            double rest = x[i];
            for (Index j = first + block - 1; j > i; --j) rest -= row[j] * x[j];
            x[i] = rest * row[i];
        }
        end = first;
    }
}

void combine(Index size, double a, const double* x, double b, const double* y, double* out) {
    for (Index k = 0; k < size; k += lanes) store(out + k, a * load(x + k) + b * load(y + k));
}

}  // namespace

extern const Kernels compiled;
const Kernels compiled = {
    DUCTFEM_NAME_OF(DUCTFEM_KERNELS), multiply, factorise, forward, backward, combine};

}  // namespace ductfem::DUCTFEM_KERNELS
