#include "geometry/loops.h"

namespace ductfem {
namespace {

// Neumaier's sum, whose error does not grow with the number of terms.
class CompensatedSum {
public:
    void add(double term) {
        const double next = sum_ + term;
        lost_ += std::abs(sum_) >= std::abs(term) ? sum_ - next + term : term - next + sum_;
        sum_ = next;
    }
    double total() const { return sum_ + lost_; }

private:
    double sum_ = 0;
    double lost_ = 0;
};

}  // namespace

void link_loops(View<Index> loop, std::span<Index> following, std::span<Index> preceding) {
    const Index count = std::ssize(loop);
    require_size(count, following, preceding);
    for (Index k = 0, first = 0; k < count; ++k) {
        const bool is_last = k + 1 == count || loop[k + 1] != loop[k];
        following[k] = is_last ? first : k + 1;
        preceding[following[k]] = k;
        if (is_last) first = k + 1;
    }
}

void measure_loops(const Curves& curves, View<Index> loop, std::span<double> areas) {
    require_size(curves.size(), loop);
    Index k = 0;
    for (Index number = 0; number < std::ssize(areas); ++number) {
        CompensatedSum area;
        double length = 0;
        for (const Index first = k; k < curves.size() && loop[k] == number; ++k) {
            const Curve curve = curves[k];
            area.add(cross(curve.start - curves[first].start, curve.chord()) / 2 +
                     curve.sliver_area());
            length += norm(curve.chord());
        }
        areas[number] = std::abs(area.total()) > 4 * epsilon * length * length ? area.total() : 0;
    }
    require(k == curves.size(), "The loops are not numbered in order.");
}

}  // namespace ductfem
