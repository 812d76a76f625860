#include "mesh/delaunay.h"

#include <algorithm>
#include <deque>

#include "mesh/predicates.h"

namespace ductfem {
namespace {

// The section has unit size, and lies round the origin.
constexpr double farthest_point = 1e3;
constexpr Index smallest_round = 16;

// This generator gives the same numbers on every platform, so the meshes are the same too.
std::uint32_t next_random(std::uint32_t& state) {
    state = state * 1664525U + 1013904223U;
    return state >> 8U;
}

// Order points so that each lies near the last, by splitting them at the median in turn along x and
// y.
void sort_in_space(std::span<Index> order, const std::vector<Point>& points, bool along_x) {
    if (order.size() < 3) return;
    const auto key = [&](Index k) { return std::pair(along_x ? points[k].x : points[k].y, k); };
    const Index half = std::ssize(order) / 2;
    std::nth_element(order.begin(), order.begin() + half, order.end(),
                     [&](Index a, Index b) { return key(a) < key(b); });
    sort_in_space(order.first(half), points, !along_x);
    sort_in_space(order.subspan(half), points, !along_x);
}

}  // namespace

Delaunay::Delaunay(std::vector<Point> points) : points_(std::move(points)) {
    double reach = 1;
    for (const Point point : points_) {
        if (!(norm(point) < farthest_point))
            throw Error(Fault::meshing, "A point is too far away.");
        reach = std::max(reach, norm(point));
    }
    const Index count = std::ssize(points_);
    points_.insert(points_.end(),
                   {reach * Point{-7, -5}, reach * Point{8, -4}, reach * Point{-1, 9}});
    side_from_.assign(points_.size(), none);
    tail_.reserve(6 * points_.size());
    twin_.reserve(6 * points_.size());
    add_triangle(count, count + 1, count + 2);
}

void Delaunay::link(Index side, Index twin) {
    twin_[side] = twin;
    if (twin != none) twin_[twin] = side;
}

Index Delaunay::add_triangle(Index a, Index b, Index c) {
    for (const Index point : {a, b, c}) {
        side_from_[point] = std::ssize(tail_);
        tail_.push_back(point);
        twin_.push_back(none);
        is_constrained_.push_back(0);
    }
    return std::ssize(tail_) - 3;
}

// Return a side of the triangle that holds the point. A random choice of exit prevents a cycle.
Index Delaunay::locate(Point point) {
    Index side = recent_side_;
    const auto leads_out = [&](Index exit) {
        return orientation(at_tail(exit), at_tail(next_side(exit)), point) < 0;
    };
    if (leads_out(side)) side = twin_[side];
    while (true) {
        Index first = next_side(side), second = previous_side(side);
        if (next_random(random_state_) % 2 == 0) std::swap(first, second);
        if (leads_out(first)) {
            side = twin_[first];
        } else if (leads_out(second)) {
            side = twin_[second];
        } else {
            return side;
        }
    }
}

void Delaunay::insert_point(Index point) {
    const Index ab = locate(points_[point]), bc = next_side(ab), ca = previous_side(ab);
    for (const Index side : {ab, bc, ca}) {
        if (at_tail(side) == points_[point]) return;
    }
    const Index a = tail_[ab], b = tail_[bc], c = tail_[ca];
    const Index second = add_triangle(b, c, point), third = add_triangle(c, a, point);
    tail_[ca] = point;
    link(second, twin_[bc]);
    link(third, twin_[ca]);
    link(bc, second + 2);
    link(second + 1, third + 2);
    link(third + 1, ca);
    // A point on an edge leaves one triangle with no area, which a flip of that edge removes.
    for (const Index side : {ab, second, third}) {
        if (orientation(at_tail(side), at_tail(next_side(side)), points_[point]) == 0) {
            flip(side);
        } else {
            doubtful_.push_back(side);
        }
    }
    restore_delaunay();
    recent_side_ = side_from_[point];
}

void Delaunay::insert(Index begin, Index end) {
    // Random rounds of doubling size keep the flips few even for points on a circle (Amenta et
    // al.).
    std::vector<Index> order = indices(end - begin);
    for (Index k = 0; k < end - begin; ++k) {
        order[k] += begin;
        std::swap(order[k], order[next_random(random_state_) % (k + 1)]);
    }
    for (Index last = end - begin; last > smallest_round; last /= 2) {
        sort_in_space(std::span(order).subspan(last / 2, last - last / 2), points_, true);
    }
    for (const Index point : order) insert_point(point);
}

// Swap the diagonal of the two triangles at a side. The four outer sides become doubtful.
void Delaunay::flip(Index side) {
    const Index twin = twin_[side];
    const Index before = previous_side(side), twin_before = previous_side(twin);
    const Index outer = twin_[before], twin_outer = twin_[twin_before];
    tail_[side] = tail_[twin_before];
    tail_[twin] = tail_[before];
    link(side, twin_outer);
    link(twin, outer);
    link(before, twin_before);
    std::swap(is_constrained_[side], is_constrained_[twin_before]);
    std::swap(is_constrained_[twin], is_constrained_[before]);
    for (const Index around : {side, next_side(side), twin, next_side(twin)}) {
        side_from_[tail_[around]] = around;
        doubtful_.push_back(around);
    }
}

void Delaunay::restore_delaunay() {
    while (!doubtful_.empty()) {
        const Index side = doubtful_.back(), twin = twin_[side];
        doubtful_.pop_back();
        if (twin == none || is_constrained_[side]) continue;
        const Point apex = at_tail(previous_side(side)), beyond = at_tail(previous_side(twin));
        if (is_surely_in_circle(at_tail(side), at_tail(twin), apex, beyond)) flip(side);
    }
}

Index Delaunay::side_between(Index from, Index to) const {
    // The sides round a far point do not close into a ring, so search from the other end.
    const Index far = std::ssize(points_) - 3;
    if (from >= far) return to >= far ? none : twin_[side_between(to, from)];
    Index side = side_from_[from];
    if (side == none) return none;
    do {
        if (head(side) == to) return side;
        side = twin_[previous_side(side)];
    } while (side != side_from_[from]);
    return none;
}

// List the edges that a line crosses, each by its two ends. Return false if the line is blocked.
bool Delaunay::find_crossed_edges(Index from, Index to,
                                  std::vector<std::pair<Index, Index>>& crossed) const {
    const auto across = [&](Index point) {
        return orientation(points_[from], points_[to], points_[point]);
    };
    Index side = side_from_[from];
    while (!(across(head(side)) < 0 && across(tail_[previous_side(side)]) > 0)) {
        side = twin_[previous_side(side)];
        if (side == side_from_[from]) return false;
    }
    // Each side that is crossed runs from the right of the line to its left.
    for (side = next_side(side); !is_constrained_[side];) {
        crossed.emplace_back(tail_[side], head(side));
        const Index twin = twin_[side], apex = tail_[previous_side(twin)];
        if (apex == to) return true;
        if (across(apex) == 0) return false;
        side = across(apex) > 0 ? next_side(twin) : previous_side(twin);
    }
    return false;
}

bool Delaunay::constrain(Index from, Index to) {
    if (from == to || side_from_[from] == none || side_from_[to] == none) return false;
    if (side_between(from, to) == none) {
        std::vector<std::pair<Index, Index>> crossed;
        if (!find_crossed_edges(from, to, crossed)) return false;
        const auto separates = [&](Index a, Index b, Index c, Index d) {
            const double one = orientation(points_[a], points_[b], points_[c]);
            const double other = orientation(points_[a], points_[b], points_[d]);
            return (one > 0 && other < 0) || (one < 0 && other > 0);
        };
        // Some edge in the queue always has a convex pair of triangles, and can be flipped.
        std::deque queue(crossed.begin(), crossed.end());
        for (; !queue.empty(); queue.pop_front()) {
            const auto [a, b] = queue.front();
            const Index side = side_between(a, b);
            const Index c = tail_[previous_side(side)], d = tail_[previous_side(twin_[side])];
            if (!separates(c, d, a, b)) {
                queue.emplace_back(a, b);
                continue;
            }
            flip(side);
            doubtful_.push_back(previous_side(side));
            if (separates(from, to, c, d)) queue.emplace_back(c, d);
        }
    }
    const Index side = side_between(from, to);
    is_constrained_[side] = is_constrained_[twin_[side]] = 1;
    restore_delaunay();
    return true;
}

std::vector<Flag> Delaunay::region_of(std::vector<Index> triangles) const {
    std::vector<Flag> is_inside(tail_.size() / 3);
    while (!triangles.empty()) {
        const Index triangle = triangles.back();
        triangles.pop_back();
        if (is_inside[triangle]) continue;
        is_inside[triangle] = 1;
        for (Index side = 3 * triangle; side < 3 * triangle + 3; ++side) {
            if (!is_constrained_[side] && twin_[side] != none) triangles.push_back(twin_[side] / 3);
        }
    }
    return is_inside;
}

}  // namespace ductfem
