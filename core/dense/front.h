// A symmetric dense matrix from which the first unknowns are eliminated.
#pragma once

#include "dense/matrix.h"

namespace ductfem {

// Only the upper triangle is used. After `eliminate`, `factor` holds the Cholesky factor's rows,
// and the other rows hold the Schur complement.
class Front {
public:
    Front() = default;
    Front(Index size, Index pivots)
        : factor(pivots, size),
          pivots_(pivots),
          skipped_(pivots / block * block),
          rest_(size - pivots, size - skipped_) {}

    // Return row i from its diagonal entry on.
    double* from_diagonal(Index i) {
        return i < pivots_ ? factor[i] + i : rest_[i - pivots_] + (i - skipped_);
    }

    // Return row i of the Schur complement from its diagonal entry on.
    const double* schur_row(Index i) const { return rest_[i] + (i + pivots_ - skipped_); }

    void eliminate() {
        if (pivots_ == 0) return;
        kernels().factorise(factor.pivot_rows());
        const Index width = factor.width();
        kernels().multiply({rest_.rows(), rest_.width(), pivots_, factor[0] + pivots_, 1, width,
                            factor[0] + skipped_, width, rest_[0], rest_.width(), true, -1,
                            pivots_ - skipped_});
    }

    Matrix factor;

private:
    Index pivots_ = 0;
    Index skipped_ = 0;  // the columns that `rest_` leaves out
    Matrix rest_;
};

}  // namespace ductfem
