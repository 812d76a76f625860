// This file must be compiled without fused multiply-adds, which would spoil the exact sums.
#include "mesh/predicates.h"

#include <utility>

namespace ductfem {
namespace {

// A sum of doubles that do not overlap, the smallest first, which represents a number exactly.
class ExactSum {
public:
    void add_product(double a, double b) {
        const double product = a * b;
        add(std::fma(a, b, -product));
        add(product);
    }

    double largest_part() const { return parts_.empty() ? 0 : parts_.back(); }

private:
    void add(double value) {
        std::size_t kept = 0;
        for (const double part : parts_) {
            const double sum = value + part;
            const double taken = sum - value;
            const double error = (value - (sum - taken)) + (part - taken);
            if (error != 0) parts_[kept++] = error;
            value = sum;
        }
        parts_.resize(kept);
        if (value != 0) parts_.push_back(value);
    }

    std::vector<double> parts_;
};

}  // namespace

double orientation(Point a, Point b, Point c) {
    const double left = (b.x - a.x) * (c.y - a.y), right = (b.y - a.y) * (c.x - a.x);
    if (std::abs(left - right) >= 2 * epsilon * (std::abs(left) + std::abs(right)))
        return left - right;
    ExactSum sum;
    for (const auto& [p, q] : {std::pair(a, b), std::pair(b, c), std::pair(c, a)}) {
        sum.add_product(p.x, q.y);
        sum.add_product(-p.y, q.x);
    }
    return sum.largest_part();
}

bool is_surely_in_circle(Point a, Point b, Point c, Point d) {
    double determinant = 0, magnitude = 0;
    const auto add = [&](Point lifted, Point p, Point q) {
        determinant += dot(lifted, lifted) * cross(p, q);
        magnitude += dot(lifted, lifted) * (std::abs(p.x * q.y) + std::abs(p.y * q.x));
    };
    add(a - d, b - d, c - d);
    add(b - d, c - d, a - d);
    add(c - d, a - d, b - d);
    return determinant > 6 * epsilon * magnitude;
}

}  // namespace ductfem
