#include "geometry/point_tree.h"

#include <algorithm>

namespace ductfem {

PointTree::PointTree(View<Point> points) {
    for (const Point point : points) {
        if (!std::isfinite(point.x + point.y))
            throw Error(Fault::meshing, "A point is not finite.");
        entries_.push_back({point, std::ssize(entries_), {}, {}});
    }
    build(0, std::ssize(entries_));
}

void PointTree::build(Index begin, Index end) {
    if (begin == end) return;
    Point low = {infinity, infinity}, high = -low;
    for (Index k = begin; k < end; ++k) {
        const Point point = entries_[k].point;
        low = {std::min(low.x, point.x), std::min(low.y, point.y)};
        high = {std::max(high.x, point.x), std::max(high.y, point.y)};
    }
    const auto axis = high.x - low.x > high.y - low.y ? &Point::x : &Point::y;
    const Index middle = (begin + end) / 2;
    std::nth_element(entries_.begin() + begin, entries_.begin() + middle, entries_.begin() + end,
                     [&](const Entry& a, const Entry& b) { return a.point.*axis < b.point.*axis; });
    entries_[middle].low = low;
    entries_[middle].high = high;
    build(begin, middle);
    build(middle + 1, end);
}

double PointTree::square_to_box(Index begin, Index end, Point place) const {
    if (begin == end) return infinity;
    const Entry& entry = entries_[(begin + end) / 2];
    const Point gap = {std::max({entry.low.x - place.x, place.x - entry.high.x, 0.0}),
                       std::max({entry.low.y - place.y, place.y - entry.high.y, 0.0})};
    return dot(gap, gap);
}

// Visit the points whose squared distance is below `square`, which the visitor may lower.
template <class Visit>
void PointTree::search(Index begin, Index end, Point place, const double& square,
                       const Visit& visit) const {
    if (begin == end) return;
    const Index middle = (begin + end) / 2;
    const Point gap = entries_[middle].point - place;
    if (dot(gap, gap) < square) visit(entries_[middle].index, dot(gap, gap));
    const double to_left = square_to_box(begin, middle, place),
                 to_right = square_to_box(middle + 1, end, place);
    if (to_left <= to_right && to_left < square) search(begin, middle, place, square, visit);
    if (to_right < square) search(middle + 1, end, place, square, visit);
    if (to_left > to_right && to_left < square) search(begin, middle, place, square, visit);
}

Index PointTree::nearest(Point place) const {
    Index best = entries_.empty() ? none : 0;
    double least = infinity;
    search(0, std::ssize(entries_), place, least, [&](Index index, double square) {
        best = index;
        least = square;
    });
    return best;
}

std::vector<Index> PointTree::within(Point place, double radius) const {
    std::vector<Index> near;
    search(0, std::ssize(entries_), place, radius * radius,
           [&](Index index, double) { near.push_back(index); });
    return near;
}

std::vector<Index> well_spaced(View<Point> points, View<double> spacing) {
    const PointTree tree(points);
    std::vector<Index> order = indices(std::ssize(points)), kept;
    std::stable_sort(order.begin(), order.end(),
                     [&](Index a, Index b) { return spacing[a] < spacing[b]; });
    std::vector<Flag> is_crowded(points.size());
    for (const Index k : order) {
        if (is_crowded[k]) continue;
        kept.push_back(k);
        for (const Index rival : tree.within(points[k], spacing[k])) is_crowded[rival] = 1;
    }
    return kept;
}

}  // namespace ductfem
