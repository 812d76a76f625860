#include "geometry/winding.h"

#include <algorithm>

namespace ductfem {
namespace {

// Count the chord if a ray to the right crosses it. Then correct for a point that lies between the
// curve and its chord.
Index turns_round(const Curve& curve, double sag, Point point) {
    const Point chord = curve.chord();
    const double side = cross(chord, point - curve.start);
    // A point exactly on the chord is treated as if moved slightly right, and even less upwards.
    const bool is_left = side > 0 || (side == 0 && (chord.y < 0 || (chord.y == 0 && chord.x > 0)));
    const bool crosses =
        (curve.start.y <= point.y) != (curve.end.y <= point.y) && is_left == (chord.y > 0);
    const Index sense = chord.y > 0 ? 1 : -1, turns = crosses ? sense : 0;
    const double along = ((point - curve.start) / chord).x;
    if (!curve.is_curved() || !(along > 0 && along < 1) || std::abs(side) > 2 * sag * norm(chord))
        return turns;
    const double height = cross(chord, curve.offset(curve.parameter_above(point)));
    return turns + static_cast<Index>(side > height) - static_cast<Index>(is_left);
}

}  // namespace

std::vector<Index> list_turns(const Curves& curves, View<Point> points) {
    std::vector<Index> order = indices(std::ssize(points)), triples;
    std::erase_if(order, [&](Index k) { return std::isnan(points[k].y); });
    std::sort(order.begin(), order.end(),
              [&](Index a, Index b) { return points[a].y < points[b].y; });
    for (Index k = 0; k < curves.size(); ++k) {
        const Curve curve = curves[k];
        const double sag = curve.sag();
        const double low = std::min(curve.start.y, curve.end.y) - sag,
                     high = std::max(curve.start.y, curve.end.y) + sag;
        auto point = std::partition_point(order.begin(), order.end(),
                                          [&](Index each) { return points[each].y < low; });
        for (; point != order.end() && points[*point].y <= high; ++point) {
            if (const Index turns = turns_round(curve, sag, points[*point]))
                triples.insert(triples.end(), {*point, k, turns});
        }
    }
    return triples;
}

}  // namespace ductfem
