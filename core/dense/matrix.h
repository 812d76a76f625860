// A dense matrix whose rows are padded and aligned for the kernels, and products of such matrices.
#pragma once

#include <algorithm>
#include <memory>

#include "base/types.h"
#include "dense/kernels.h"

namespace ductfem {

constexpr Index padded(Index size) { return (size + block - 1) / block * block; }

class Matrix {
public:
    Matrix() = default;

    // Make a matrix of zeros.
    Matrix(Index rows, Index columns)
        : rows_(rows), width_(padded(columns)), storage_(rows * width_ + block) {
        void* start = storage_.data();  // NOLINT(misc-const-correctness): std::align moves it.
        std::size_t room = storage_.size() * sizeof(double);
        values_ =
            static_cast<double*>(std::align(block * sizeof(double), sizeof(double), start, room));
    }

    // Copy rows that have no padding.
    Matrix(View<double> values, Index columns) : Matrix(std::ssize(values) / columns, columns) {
        for (Index row = 0; row < rows_; ++row)
            std::copy_n(&values[row * columns], columns, (*this)[row]);
    }

    Matrix(const Matrix&) = delete;
    Matrix(Matrix&&) = default;
    Matrix& operator=(const Matrix&) = delete;
    Matrix& operator=(Matrix&&) = default;
    ~Matrix() = default;

    Index rows() const { return rows_; }
    Index width() const { return width_; }
    double* operator[](Index row) { return values_ + row * width_; }
    const double* operator[](Index row) const { return values_ + row * width_; }
    void clear() { std::fill(storage_.begin(), storage_.end(), 0.0); }
    PivotRows pivot_rows() const { return {values_, rows_, width_}; }

private:
    Index rows_ = 0;
    Index width_ = 0;
    std::vector<double> storage_;
    double* values_ = nullptr;
};

// Set the first rows of C to A B, where A has `rows` rows that are `stride` apart.
inline void multiply(Index rows, const double* a, Index stride, const Matrix& b, Matrix& c,
                     bool add = false) {
    kernels().multiply(
        {rows, b.width(), b.rows(), a, stride, 1, b[0], b.width(), c[0], c.width(), add});
}

// Add AᵀB to the upper triangle of C. A and B have `depth` rows, and are as wide as C.
inline void add_to_upper(Index depth, const double* a, const double* b, Matrix& c) {
    const Index width = c.width();
    kernels().multiply({c.rows(), width, depth, a, 1, width, b, width, c[0], width, true, 1, 0});
}

}  // namespace ductfem
