// The vectorised kernels. kernels.cpp is compiled once for each instruction set.
//
// Matrices are stored by rows. The kernels work on whole blocks of 8 columns, so every row must be
// padded to a multiple of that.
#pragma once

#include <cstdint>

namespace ductfem {

constexpr std::int64_t block = 8;

// C = sign · A B, or C += that. A needs no padding, and its strides let it be a transpose.
struct Product {
    std::int64_t rows;
    std::int64_t columns;
    std::int64_t depth;
    const double* a;
    std::int64_t a_row_stride;
    std::int64_t a_depth_stride;
    const double* b;
    std::int64_t b_stride;
    double* c;
    std::int64_t c_stride;
    bool add = false;
    double sign = 1;
    // If this is not negative, row i is needed only from column diagonal + i on.
    std::int64_t diagonal = -1;
};

// The first `pivots` rows of the upper triangle of a symmetric matrix. They are factorised into the
// rows of U, where UᵀU is the matrix. The diagonal then holds reciprocals.
struct PivotRows {
    double* values;
    std::int64_t pivots;
    std::int64_t width;
};

struct Kernels {
    const char* name;
    void (*multiply)(const Product&);
    // A pivot that is lost to rounding gets a row of zeros, so its unknown is left out as zero.
    void (*factorise)(PivotRows);
    // Solve with Uᵀ for the pivots in x, and subtract their effect from the rest of x.
    void (*forward)(PivotRows, double* x);
    // Solve with U for the pivots in x, given the rest of x.
    void (*backward)(PivotRows, double* x);
    // Set out = a x + b y.
    void (*combine)(std::int64_t size, double a, const double* x, double b, const double* y,
                    double* out);
};

// Return the kernels that are in use.
const Kernels& kernels();

// Use the kernels of this name, or the fastest if it is empty. Return false if this processor
// cannot run them.
bool choose_kernels(const char* name);

}  // namespace ductfem
