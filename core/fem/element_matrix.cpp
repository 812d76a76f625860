#include "fem/element_matrix.h"

#include <algorithm>
#include <functional>

namespace ductfem {
namespace {

constexpr Index rows_at_once = 48;

// Multiply a vector by the square root of a tensor.
Point root_times(double mean, Point deviator, Point z) {
    const double spread = norm(deviator);
    const double half = (std::sqrt(mean + spread) + std::sqrt(std::max(mean - spread, 0.0))) / 2;
    return half * z + deviator * conjugate(z) / (2 * half);
}

}  // namespace

ElementMatrix::ElementMatrix(const Mesh& mesh, const Table& table, const Coefficients& coefficients)
    : table_(table),
      coefficients_(coefficients),
      map_(mesh, table),
      matrix_(table.functions(), table.functions()),
      rows_(rows_at_once, table.functions()) {}

const Matrix& ElementMatrix::of(Index triangle, Index first_point) {
    map_.move_to(triangle);
    const View<double> mean = coefficients_.mean.empty()
                                  ? View<double>()
                                  : coefficients_.mean.subspan(first_point, table_.points());
    const bool is_uniform =
        coefficients_.deviator.empty() &&
        std::adjacent_find(mean.begin(), mean.end(), std::not_equal_to()) == mean.end();
    if (!map_.is_curved() && is_uniform) {
        set_straight_stiffness(mean.empty() ? 1 : mean[0]);
    } else {
        matrix_.clear();
        add_stiffness(first_point);
    }
    if (!coefficients_.mass.empty()) add_mass(first_point);
    return matrix_;
}

void ElementMatrix::set_straight_stiffness(double k) {
    const auto& [aa, ab, bb] = table_.straight_stiffness();
    const Point a = map_[0].d_xi, b = map_[0].d_eta;
    const Index size = matrix_.rows() * matrix_.width();
    const double scale = k / cross(a, b);
    kernels().combine(size, scale * dot(a, a), aa[0], scale * dot(a, b), ab[0], matrix_[0]);
    kernels().combine(size, 1, matrix_[0], scale * dot(b, b), bb[0], matrix_[0]);
}

// |∇φ|² det = |a φ_η − b φ_ξ|²/det is written as two squares, along a and across it. That keeps the
// matrix positive however slender the triangle is.
void ElementMatrix::add_stiffness(Index first_point) {
    const Table::Parts& parts = table_.by_point();
    const auto combine = kernels().combine;
    Index filled = 0;
    for (Index k = 0; k < table_.points(); ++k) {
        auto [offset, a, b] = map_[k];
        const double mean = coefficients_.mean.empty() ? 1 : coefficients_.mean[first_point + k];
        double weight = table_.weight[k] / cross(a, b);
        if (coefficients_.deviator.empty()) {
            weight *= mean;
        } else {
            a = root_times(mean, coefficients_.deviator[first_point + k], turned_left(a));
            b = root_times(mean, coefficients_.deviator[first_point + k], turned_left(b));
        }
        const double root = std::sqrt(weight / dot(a, a));
        combine(rows_.width(), root * dot(a, a), parts.d_eta[k], -root * dot(a, b), parts.d_xi[k],
                rows_[filled++]);
        combine(rows_.width(), 0, parts.d_eta[k], root * cross(a, b), parts.d_xi[k],
                rows_[filled++]);
        if (filled == rows_at_once || k + 1 == table_.points()) {
            add_to_upper(filled, rows_[0], rows_[0], matrix_);
            filled = 0;
        }
    }
}

void ElementMatrix::add_mass(Index first_point) {
    const Matrix& value = table_.by_point().value;
    for (Index first = 0; first < table_.points(); first += rows_at_once) {
        const Index count = std::min(rows_at_once, table_.points() - first);
        for (Index k = first; k < first + count; ++k) {
            const double weight =
                coefficients_.mass[first_point + k] * table_.weight[k] * map_[k].determinant();
            kernels().combine(rows_.width(), weight, value[k], 0, value[k], rows_[k - first]);
        }
        add_to_upper(count, rows_[0], value[first], matrix_);
    }
}

}  // namespace ductfem
