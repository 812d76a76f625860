// A multifrontal Cholesky factorisation of an operator.
//
// Each leaf of the dissection assembles its triangles in one dense front, and eliminates the
// unknowns that no other part has. The Schur complements of two halves are then assembled into the
// next front.
#pragma once

#include "dense/front.h"
#include "fem/operator.h"
#include "fem/pattern.h"

namespace ductfem {

class Solver {
public:
    Solver(std::shared_ptr<const Operator> matrix, std::shared_ptr<const Pattern> pattern);

    // Set the field for each of these loads.
    void solve(View<double> loads, std::span<double> fields) const;

    // Return the field of least energy under `load`, among those that differ from a piecewise
    // linear one by the unknowns. `start` has that one's vertex values, as (triangle, 3). Sweeps
    // after the first are iterative refinement.
    void correct(View<double> start, View<double> load, Index sweeps,
                 std::span<double> field) const;

private:
    void assemble_triangles(Index part, Front& front) const;
    void add_half(Index part, Index half, const Front& below, Front& front) const;
    Front factorise(Index part, std::vector<Front>& finished);
    std::vector<double> solve_shared(View<double> loads) const;

    std::shared_ptr<const Operator> matrix_;
    std::shared_ptr<const Pattern> pattern_;
    std::vector<Matrix> factors_;  // of each front
};

}  // namespace ductfem
