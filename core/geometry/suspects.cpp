#include "geometry/suspects.h"

#include <algorithm>

namespace ductfem {
namespace {

constexpr double most_lean = radians(50);
constexpr double parting_angle = 1e-6;
constexpr int wedge_samples = 16;
// Two curves are halved this often, at most, to show that they are apart.
constexpr int most_halvings = 6;

bool may_lie_on(const Curve& curve, Point point, double tolerance) {
    const double length = norm(curve.chord());
    const Point local = (point - curve.start) * conjugate(curve.chord()) / length;
    const double slack = 2 * tolerance + 8 * epsilon * length;
    if (local.x < -slack || local.x > length + slack) return false;
    const double bulge = cross(curve.chord(), curve.offset(curve.parameter_above(point))) / length;
    return !(std::abs(local.y - bulge) > slack);
}

bool straddles(const Curve& line, const Curve& other) {
    const double first = cross(line.chord(), other.start - line.start);
    const double last = cross(line.chord(), other.end - line.start);
    return (first < 0 && last > 0) || (first > 0 && last < 0);
}

// The narrowest wedge that holds a curve, seen from one of its ends.
struct Wedge {
    Point axis;
    double half_angle;
};

Wedge wedge_from(const Curve& curve, bool from_end) {
    const Point chord = from_end ? -curve.chord() : curve.chord();
    if (!curve.is_curved()) return {chord, 0};
    double low = infinity, high = -infinity;
    for (int k = 0; k <= wedge_samples; ++k) {
        const double t = 1e-6 + (1 - 1e-6) * k / wedge_samples;
        const Point sight = t * chord + curve.departure(from_end ? 1 - t : t).value;
        const double slope = cross(chord, sight) / dot(chord, sight);
        low = std::min(low, slope);
        high = std::max(high, slope);
    }
    low = std::atan(low);
    high = std::atan(high);
    // The half-angle has a margin for the parts of the curve between the samples.
    return {chord * direction((low + high) / 2), 0.7 * (high - low)};
}

// Return whether two curves leave a shared end in directions too different to meet again.
bool part_for_good(const Curve& a, const Curve& b) {
    for (const bool a_end : {false, true}) {
        for (const bool b_end : {false, true}) {
            if ((a_end ? a.end : a.start) != (b_end ? b.end : b.start)) continue;
            const Wedge one = wedge_from(a, a_end), other = wedge_from(b, b_end);
            const double spread = std::abs(angle_between(one.axis, other.axis));
            if (spread > one.half_angle + other.half_angle + parting_angle) return true;
        }
    }
    return false;
}

// A stretch of a tame curve, which lies in a disc about the middle of its chord.
struct Stretch {
    const Curve* curve;
    double low;
    double high;
    Point start;
    Point end;
    int halvings;

    // Every tangent is within `most_lean` of the whole curve's chord, which limits the length.
    double radius() const {
        return std::abs(dot(end - start, curve->chord())) / norm(curve->chord()) /
               (2 * std::cos(most_lean));
    }
};

bool are_apart(const Stretch& a, const Stretch& b, double tolerance) {
    const double distance = norm(a.start + a.end - b.start - b.end) / 2;
    if (distance > a.radius() + b.radius() + 2 * tolerance) return true;
    if (a.radius() < b.radius()) return are_apart(b, a, tolerance);
    if (a.halvings == most_halvings) return false;
    const double t = (a.low + a.high) / 2;
    const Point middle = a.curve->at(t);
    return are_apart({a.curve, a.low, t, a.start, middle, a.halvings + 1}, b, tolerance) &&
           are_apart({a.curve, t, a.high, middle, a.end, a.halvings + 1}, b, tolerance);
}

}  // namespace

bool Suspects::may_touch_at_an_end(Index i, Index j) const {
    const auto touches = [&](Index one, Index other) {
        const Curve curve = curves_[one], onto = curves_[other];
        return (following_[other] != one && may_lie_on(onto, curve.start, tolerance_)) ||
               (following_[one] != other && may_lie_on(onto, curve.end, tolerance_));
    };
    return touches(i, j) || touches(j, i);
}

bool Suspects::may_meet_between(Index i, Index j) const {
    const Curve a = curves_[i], b = curves_[j];
    if (!a.is_curved() && !b.is_curved()) return straddles(a, b) && straddles(b, a);
    return !part_for_good(a, b) &&
           !are_apart({&a, 0, 1, a.start, a.end, 0}, {&b, 0, 1, b.start, b.end, 0}, tolerance_);
}

}  // namespace ductfem
