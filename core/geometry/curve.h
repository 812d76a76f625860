// A wall, as a chord plus a polynomial bend. ductfem/geometry/curves.py defines the form:
//
//     z(t) = start + t (end − start) + Σ bend[k − 2] (x^k − x^(k mod 2)),   x = 2t − 1
#pragma once

#include <algorithm>

#include "base/types.h"

namespace ductfem {

// The bend and its derivative by t.
struct Departure {
    Point value;
    Point slope;
};

// How a curve's tangent varies, compared with its chord.
struct Turning {
    double first;  // the angles from the chord to the tangent
    double last;
    double lowest;
    double highest;
    double slowest;  // the speeds, divided by the chord's length
    double fastest;

    double lean() const { return std::max(highest, -lowest); }
};

class Curve {
public:
    Curve(Point start, Point end, View<Point> bend);

    Point chord() const { return end - start; }
    bool is_curved() const { return !bend.empty(); }
    Departure departure(double t) const;
    Point at(double t) const;
    // Return z(t) − start, free of the rounding error of the position.
    Point offset(double t) const { return t * chord() + departure(t).value; }
    Point tangent(double t) const { return chord() + departure(t).slope; }
    // Return the unit tangent and the curvature at t = 0 or 1, even if the speed is zero there.
    Point heading(double t) const;
    double curvature(double t) const;
    Turning turning() const;
    // Return the largest angle between the tangent and the chord.
    double lean() const;
    // Return the greatest extent along a direction.
    double reach(Point axis) const;
    // Return an upper bound on the distance from the line of the chord.
    double sag() const;
    double length() const;
    // Return the area between the curve and its chord, which is positive for a bulge to the right.
    double sliver_area() const;
    // Return the t at which the curve is level with a point, measured along the chord.
    double parameter_above(Point point) const;
    // Return the t of the nearest point to a point that is close to the curve.
    double parameter_nearest(Point point) const;
    // Write the bend of the part from t = low to t = high.
    void bend_between(double low, double high, std::span<Point> part) const;

    Point start;
    Point end;
    View<Point> bend;  // without its trailing zeros
};

// A view of the arrays of Python's `Curves`.
class Curves {
public:
    Curves(View<Point> start, View<Point> end, View<Point> bends);

    Index size() const { return std::ssize(start_); }
    Index terms() const { return terms_; }
    Curve operator[](Index k) const {
        return {start_[k], end_[k], bends_.subspan(k * terms_, terms_)};
    }

private:
    View<Point> start_;
    View<Point> end_;
    View<Point> bends_;
    Index terms_;
};

}  // namespace ductfem
