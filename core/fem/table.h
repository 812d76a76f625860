// A reference element's shape functions at a set of points, arranged for the dense kernels.
#pragma once

#include <mutex>

#include "dense/matrix.h"

namespace ductfem {

// A triangle's coefficients have the shared functions first, which are those of its vertices and
// edges. Element matrices have the interior functions first, because those are eliminated first.
// That is the pivot order.
class Table {
public:
    struct Arrays {
        View<double> xi, eta, weight;     // (point)
        View<double> value, d_xi, d_eta;  // (function, point)
    };

    // The function's value and its two derivatives.
    struct Parts {
        Matrix value, d_xi, d_eta;
    };

    // On a straight triangle with the edges a and b, the stiffness matrix is
    // (a·a aa + a·b ab + b·b bb)/(a × b).
    struct StraightStiffness {
        Matrix aa, ab, bb;
    };

    Table(const Arrays& arrays, Index shared);

    Index points() const { return std::ssize(xi); }
    Index functions() const { return by_function.value.rows(); }
    Index interior() const { return functions() - shared; }
    Index in_pivot_order(Index function) const {
        return function < shared ? function + interior() : function - shared;
    }

    // These are computed on first use. `by_point` has the shape (point, function in pivot order).
    const Parts& by_point() const;
    const StraightStiffness& straight_stiffness() const;
    // On a straight triangle, ∫φ is a × b times the first row. The other three rows, with the
    // factors a·a, a·b and b·b, give ∫(z − z₀)/2 · curl φ. The functions are in pivot order.
    const Matrix& straight_loads() const;
    // Return what each term of an edge's bend adds to the map, with the shape (term, point).
    const Parts& bend_basis(Index edge) const;

    static constexpr Index bend_terms = 16;

    Index shared;
    std::vector<double> xi, eta, weight;
    Parts by_function;  // (function, point)

private:
    mutable std::mutex lock_;
    mutable std::unique_ptr<Parts> by_point_;
    mutable std::unique_ptr<StraightStiffness> straight_stiffness_;
    mutable Matrix straight_loads_;
    mutable std::vector<Parts> bend_bases_;
};

}  // namespace ductfem
