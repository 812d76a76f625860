#include "mesh/mapping.h"

#include <algorithm>
#include <array>

namespace ductfem {
namespace {

constexpr int lattice_divisions = 6;

// The quotient 4 d(x)/(1 − x²) of a bend, and its derivative by x.
struct Quotient {
    Point value;
    Point rate;
};

Quotient quotient_of(View<Point> bend, double x) {
    // (x^k − x^(k mod 2))/(1 − x²) is minus the sum of the lower powers of the same parity.
    Point value, rate, coefficient, other_parity;
    for (Index k = std::ssize(bend) - 1; k >= 0; --k) {
        std::swap(coefficient, other_parity);
        coefficient += -4 * bend[k];
        rate = x * rate + value;
        value = x * value + coefficient;
    }
    return {value, rate};
}

using Triple = std::array<double, 3>;

void add_quotient(Mapped& map, Index edge, const Triple& lambda, const Quotient& quotient) {
    const Index a = edge, b = (edge + 1) % 3;
    const auto slope = [&](const Triple& change) {
        return (change[a] * lambda[b] + lambda[a] * change[b]) * quotient.value +
               lambda[a] * lambda[b] * (change[b] - change[a]) * quotient.rate;
    };
    map.offset += lambda[a] * lambda[b] * quotient.value;
    map.d_xi += slope({-1, 1, 0});
    map.d_eta += slope({-1, 0, 1});
}

}  // namespace

void add_bend(Mapped& map, Index edge, View<Point> bend, double xi, double eta) {
    const Triple lambda = {1 - xi - eta, xi, eta};
    if (!bend.empty())
        add_quotient(map, edge, lambda, quotient_of(bend, lambda[(edge + 1) % 3] - lambda[edge]));
}

Mapped map_point(const Mesh& mesh, Index triangle, double xi, double eta) {
    const Point a = mesh.chord(3 * triangle), b = -mesh.chord(3 * triangle + 2);
    Mapped map = {xi * a + eta * b, a, b};
    for (Index edge = 0; edge < 3; ++edge)
        add_bend(map, edge, mesh.bend(3 * triangle + edge), xi, eta);
    return map;
}

double jacobian_ratio(const Mesh& mesh, Index triangle) {
    constexpr int n = lattice_divisions;
    constexpr double step = 1.0 / n;
    std::vector<Mapped> maps((n + 1) * (n + 2) / 2,
                             {{}, mesh.chord(3 * triangle), -mesh.chord(3 * triangle + 2)});
    std::vector<Quotient> quotients(2 * n + 1);
    for (Index edge = 0; edge < 3; ++edge) {
        const View<Point> bend = mesh.bend(3 * triangle + edge);
        if (bend.empty()) continue;
        for (int k = 0; k <= 2 * n; ++k) quotients[k] = quotient_of(bend, (k - n) * step);
        auto map = maps.begin();
        for (int row = 0; row <= n; ++row) {
            for (int column = 0; row + column <= n; ++column) {
                const std::array steps = {n - row - column, column, row};
                const Triple lambda = {steps[0] * step, column * step, row * step};
                add_quotient(*map++, edge, lambda,
                             quotients[n + steps[(edge + 1) % 3] - steps[edge]]);
            }
        }
    }
    double least = infinity, most = 0;
    for (const Mapped& map : maps) {
        least = std::min(least, map.determinant());
        most = std::max(most, std::abs(map.determinant()));
    }
    return least / most;
}

}  // namespace ductfem
