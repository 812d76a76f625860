#include "mesh/mesh.h"

#include <algorithm>
#include <optional>

#include "geometry/box_tree.h"
#include "mesh/delaunay.h"

namespace ductfem {
namespace {

constexpr int most_repairs = 40;

// Return the points, with each pinched one moved into its own corner of the fluid by this fraction
// of an edge.
std::vector<Point> distinct_points(const Layout& layout, double step) {
    std::vector<Point> points;
    points.reserve(layout.nodes.size());
    for (const Node& node : layout.nodes) points.push_back(node.at);
    for (Index k = 0; k < layout.curves(); ++k) {
        if (!layout.nodes[k].is_pinched) continue;
        const Point ahead = layout.curve(k).chord(),
                    back = -layout.curve(layout.edges[k].preceding).chord();
        const double angle = angle_between(ahead, back);
        const Point bisector =
            ahead / norm(ahead) * direction((angle < 0 ? angle + 2 * pi : angle) / 2);
        points[k] += step * std::min(norm(ahead), norm(back)) * bisector;
    }
    return points;
}

// Make a mesh of the marked triangles. Inner nodes that none of them uses are dropped.
Mesh extract(Layout layout, const Delaunay& delaunay, View<Flag> is_inside) {
    const std::vector<Index>& tails = delaunay.tails();
    std::vector<Index> old_side, new_side(tails.size(), none);
    std::vector<Flag> is_used(layout.nodes.size());
    for (Index triangle = 0; triangle < std::ssize(is_inside); ++triangle) {
        if (!is_inside[triangle]) continue;
        // Start at a singular vertex, or else opposite the longest side, so that triangles of one
        // shape are numbered alike.
        const auto rank = [&](Index side) {
            const Point facing = layout.nodes[tails[next_side(side)]].at -
                                 layout.nodes[tails[previous_side(side)]].at;
            return layout.nodes[tails[side]].is_singular() ? infinity : dot(facing, facing);
        };
        Index side = 3 * triangle;
        for (const Index other : {side + 1, side + 2})
            side = rank(other) > rank(side) ? other : side;
        for (const Index each : {side, next_side(side), previous_side(side)}) {
            new_side[each] = std::ssize(old_side);
            old_side.push_back(each);
            is_used[tails[each]] = 1;
        }
    }
    std::vector<Index> new_node(is_used.size());
    std::exclusive_scan(is_used.begin(), is_used.end(), new_node.begin(), Index{0});
    layout.keep_inner(is_used);
    Mesh mesh = {std::move(layout), {}, {}, {}};
    mesh.boundary_side.resize(mesh.layout.curves());
    for (const Index side : old_side) {
        const Index twin = new_side[delaunay.twins()[side]];
        if (twin == none) mesh.boundary_side[tails[side]] = new_side[side];
        mesh.tail.push_back(new_node[tails[side]]);
        mesh.opposite.push_back(twin == none ? new_side[side] : twin);
    }
    return mesh;
}

// Return nothing if the chords cross, or nest differently from their curves.
std::optional<Mesh> try_triangulation(Layout& layout, double step) {
    Delaunay delaunay(distinct_points(layout, step));
    delaunay.insert(0, layout.curves());
    delaunay.insert(layout.curves(), std::ssize(layout.nodes));
    for (Index k = 0; k < layout.curves(); ++k) {
        if (!delaunay.constrain(k, layout.edges[k].following)) return std::nullopt;
    }
    std::vector<Index> on_left, on_right;
    for (Index k = 0; k < layout.curves(); ++k) {
        const Index side = delaunay.side_between(k, layout.edges[k].following);
        on_left.push_back(side / 3);
        on_right.push_back(delaunay.twins()[side] / 3);
    }
    const std::vector<Flag> is_inside = delaunay.region_of(on_left);
    for (Index side = 0; side < std::ssize(delaunay.twins()); ++side) {
        if (delaunay.twins()[side] == none) on_right.push_back(side / 3);
    }
    for (const Index triangle : on_right) {
        if (is_inside[triangle]) return std::nullopt;
    }
    return extract(std::move(layout), delaunay, is_inside);
}

// Return whether a point lies between a curve and its chord, or on either.
bool is_in_sliver(const Curve& curve, Point point, double margin) {
    if (point == curve.start || point == curve.end) return false;
    const double t = curve.parameter_above(point);
    const Point unit = curve.chord() / norm(curve.chord());
    const double height = cross(unit, point - curve.start), bulge = cross(unit, curve.offset(t));
    return t > 0 && t < 1 && (bulge < 0 ? -height : height) >= -margin &&
           std::abs(height) <= std::abs(bulge) + margin;
}

// Where no point lies in a sliver, chords can still coincide, or cross beside a pinched point.
std::vector<Split> splits_at_pinches(const Layout& layout) {
    std::vector<Split> splits;
    for (Index k = 0; k < layout.curves(); ++k) {
        const bool is_pinched =
            layout.nodes[k].is_pinched || layout.nodes[layout.edges[k].following].is_pinched;
        if (is_pinched && layout.curve(k).is_curved()) splits.push_back({k, 0.5});
    }
    if (splits.empty()) throw Error(Fault::meshing, "The walls cannot be triangulated.");
    return splits;
}

// Split each curve that has a boundary point in its sliver, level with that point. This is the only
// way in which chords can cross when their curves do not. Inner points in a sliver are dropped.
void clear_slivers(Layout& layout) {
    constexpr double margin = 8 * epsilon;
    std::vector<Point> starts, ends;
    for (Index k = 0; k < layout.curves(); ++k) {
        starts.push_back(layout.curve(k).start);
        ends.push_back(layout.curve(k).end);
    }
    const BoxTree tree = tree_of_curves({starts, ends, layout.bends()}, margin);
    std::vector<Flag> is_kept(layout.nodes.size(), 1);
    std::vector<double> middlemost(layout.curves(), infinity);
    for (Index k = 0; k < std::ssize(layout.nodes); ++k) {
        for (const Index near : tree.containing(layout.nodes[k].at)) {
            const Curve curve = layout.curve(near);
            if (!is_in_sliver(curve, layout.nodes[k].at, margin)) continue;
            is_kept[k] = 0;
            if (k >= layout.curves() || !curve.is_curved()) continue;
            const double t =
                std::clamp(curve.parameter_nearest(layout.nodes[k].at), 1e-6, 1 - 1e-6);
            if (std::abs(t - 0.5) < std::abs(middlemost[near] - 0.5)) middlemost[near] = t;
        }
    }
    const std::size_t before = layout.nodes.size();
    layout.keep_inner(is_kept);
    std::vector<Split> splits;
    for (Index k = 0; k < layout.curves(); ++k) {
        if (middlemost[k] < infinity) splits.push_back({k, middlemost[k]});
    }
    if (splits.empty() && layout.nodes.size() == before) splits = splits_at_pinches(layout);
    layout.split(std::move(splits));
}

}  // namespace

Mesh triangulate(Layout layout) {
    const Index most = 20 * layout.curves() + 10'000;
    for (int repair = 0; repair < most_repairs && layout.curves() <= most; ++repair) {
        const bool is_pinched = std::any_of(layout.nodes.begin(), layout.nodes.end(),
                                            [](const Node& node) { return node.is_pinched; });
        // Beside a wall, only a short step fits between pinched points.
        for (const double step : {1e-4, 1e-7, 1e-10}) {
            if (std::optional<Mesh> mesh = try_triangulation(layout, step)) return std::move(*mesh);
            if (!is_pinched) break;
        }
        clear_slivers(layout);
    }
    throw Error(Fault::meshing, "The walls cannot be triangulated.");
}

}  // namespace ductfem
