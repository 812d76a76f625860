#include "geometry/box_tree.h"

#include <algorithm>

namespace ductfem {
namespace {

// Fit a rectangle round some points, aligned with their principal axis.
Box fit(View<Point> points, double margin) {
    Point mean, moment;
    for (const Point point : points) mean += point;
    mean = mean / static_cast<double>(points.size());
    for (const Point point : points) moment += (point - mean) * (point - mean);
    const Point axis = direction(std::atan2(moment.y, moment.x) / 2);
    Point low = {infinity, infinity}, high = -low;
    for (const Point point : points) {
        const Point local = (point - mean) * conjugate(axis);
        low = {std::min(low.x, local.x), std::min(low.y, local.y)};
        high = {std::max(high.x, local.x), std::max(high.y, local.y)};
    }
    return {mean + axis * (low + high) / 2, axis, (high - low) / 2 + Point{margin, margin}};
}

// Return whether one of the axes of a separates the two boxes.
bool separates(const Box& a, const Box& b) {
    const double cosine = std::abs(dot(a.axis, b.axis)), sine = std::abs(cross(a.axis, b.axis));
    const Point gap = (b.centre - a.centre) * conjugate(a.axis);
    return std::abs(gap.x) > a.half.x + cosine * b.half.x + sine * b.half.y ||
           std::abs(gap.y) > a.half.y + sine * b.half.x + cosine * b.half.y;
}

}  // namespace

bool Box::contains(Point point) const {
    const Point local = (point - centre) * conjugate(axis);
    return std::abs(local.x) <= half.x && std::abs(local.y) <= half.y;
}

bool Box::overlaps(const Box& other) const {
    return !separates(*this, other) && !separates(other, *this);
}

BoxTree::BoxTree(View<Point> hulls, Index corners, double margin) {
    require(corners > 0 && std::ssize(hulls) % corners == 0, "The hulls have the wrong size.");
    const Index count = std::ssize(hulls);
    for (Index span = corners; levels_.empty() || levels_.back().size() > 1; span *= 2) {
        std::vector<Box>& level = levels_.emplace_back();
        for (Index first = 0; first < count; first += span) {
            level.push_back(fit(hulls.subspan(first, std::min(span, count - first)), margin));
        }
    }
}

// Collect the items from `first` on, under this node, whose boxes pass the test.
template <class Test>
void BoxTree::search(Index level, Index node, Index first, const Test& test,
                     std::vector<Index>& items) const {
    if (node >= std::ssize(levels_[level]) || (node + 1) << level <= first ||
        !test(levels_[level][node]))
        return;
    if (level == 0) {
        items.push_back(node);
        return;
    }
    search(level - 1, 2 * node, first, test, items);
    search(level - 1, 2 * node + 1, first, test, items);
}

std::vector<Index> BoxTree::containing(Point point) const {
    std::vector<Index> items;
    search(
        std::ssize(levels_) - 1, 0, 0, [&](const Box& box) { return box.contains(point); }, items);
    return items;
}

std::vector<Index> BoxTree::overlapping_later(Index item) const {
    std::vector<Index> items;
    const Box& sought = levels_.front()[item];
    search(
        std::ssize(levels_) - 1, 0, item + 1, [&](const Box& box) { return box.overlaps(sought); },
        items);
    return items;
}

BoxTree tree_of_curves(const Curves& curves, double margin) {
    std::vector<Point> hulls;
    for (Index k = 0; k < curves.size(); ++k) {
        const Curve curve = curves[k];
        const Point side = curve.sag() / norm(curve.chord()) * turned_left(curve.chord());
        hulls.insert(hulls.end(),
                     {curve.start - side, curve.end - side, curve.end + side, curve.start + side});
    }
    return {hulls, 4, margin};
}

}  // namespace ductfem
