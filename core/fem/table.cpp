#include "fem/table.h"

#include "mesh/mapping.h"

namespace ductfem {
namespace {

Table::Parts tabulate_bend(const Table& table, Index edge) {
    const auto blank = [&] { return Matrix(Table::bend_terms, table.points()); };
    Table::Parts basis = {blank(), blank(), blank()};
    for (Index term = 0; term < Table::bend_terms; ++term) {
        std::vector<Point> bend(term + 1);
        bend.back() = {1, 0};
        for (Index k = 0; k < table.points(); ++k) {
            Mapped map;
            add_bend(map, edge, bend, table.xi[k], table.eta[k]);
            basis.value[term][k] = map.offset.x;
            basis.d_xi[term][k] = map.d_xi.x;
            basis.d_eta[term][k] = map.d_eta.x;
        }
    }
    return basis;
}

}  // namespace

Table::Table(const Arrays& arrays, Index shared)
    : shared(shared),
      xi(arrays.xi.begin(), arrays.xi.end()),
      eta(arrays.eta.begin(), arrays.eta.end()),
      weight(arrays.weight.begin(), arrays.weight.end()) {
    require(points() > 0 && shared >= 3 && shared % 3 == 0, "The table is empty.");
    require_size(points(), eta, weight);
    require_size(std::max(shared, std::ssize(arrays.value) / points()) * points(), arrays.value,
                 arrays.d_xi, arrays.d_eta);
    by_function = {Matrix(arrays.value, points()), Matrix(arrays.d_xi, points()),
                   Matrix(arrays.d_eta, points())};
}

const Table::Parts& Table::by_point() const {
    const auto transposed = [&](const Matrix& matrix) {
        Matrix result(points(), functions());
        for (Index function = 0; function < functions(); ++function) {
            for (Index k = 0; k < points(); ++k)
                result[k][in_pivot_order(function)] = matrix[function][k];
        }
        return result;
    };
    const std::scoped_lock guard(lock_);
    if (!by_point_) {
        by_point_ = std::make_unique<Parts>(Parts{transposed(by_function.value),
                                                  transposed(by_function.d_xi),
                                                  transposed(by_function.d_eta)});
    }
    return *by_point_;
}

const Table::StraightStiffness& Table::straight_stiffness() const {
    const Parts& parts = by_point();
    const auto add = [&](double sign, const Matrix& left, const Matrix& right, Matrix& sum) {
        Matrix weighted(points(), functions());
        for (Index k = 0; k < points(); ++k)
            kernels().combine(left.width(), sign * weight[k], left[k], 0, left[k], weighted[k]);
        add_to_upper(points(), weighted[0], right[0], sum);
    };
    const std::scoped_lock guard(lock_);
    if (!straight_stiffness_) {
        const auto blank = [&] { return Matrix(functions(), functions()); };
        StraightStiffness sums = {blank(), blank(), blank()};
        add(1, parts.d_eta, parts.d_eta, sums.aa);
        add(-1, parts.d_xi, parts.d_eta, sums.ab);
        add(-1, parts.d_eta, parts.d_xi, sums.ab);
        add(1, parts.d_xi, parts.d_xi, sums.bb);
        straight_stiffness_ = std::make_unique<StraightStiffness>(std::move(sums));
    }
    return *straight_stiffness_;
}

const Matrix& Table::straight_loads() const {
    const Parts& parts = by_point();
    const std::scoped_lock guard(lock_);
    if (straight_loads_.rows() > 0) return straight_loads_;
    Matrix loads(4, functions());
    for (Index k = 0; k < points(); ++k) {
        for (Index f = 0; f < functions(); ++f) {
            const double d_xi = weight[k] / 2 * parts.d_xi[k][f],
                         d_eta = weight[k] / 2 * parts.d_eta[k][f];
            loads[0][f] += weight[k] * parts.value[k][f];
            loads[1][f] += xi[k] * d_eta;
            loads[2][f] += eta[k] * d_eta - xi[k] * d_xi;
            loads[3][f] -= eta[k] * d_xi;
        }
    }
    return straight_loads_ = std::move(loads);
}

const Table::Parts& Table::bend_basis(Index edge) const {
    const std::scoped_lock guard(lock_);
    bend_bases_.resize(3);
    if (bend_bases_[edge].value.rows() == 0) bend_bases_[edge] = tabulate_bend(*this, edge);
    return bend_bases_[edge];
}

}  // namespace ductfem
