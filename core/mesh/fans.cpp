#include "mesh/fans.h"

#include <algorithm>

namespace ductfem {
namespace {

// A fan's triangles are at most this wide. The error of a corner element depends on how near its
// far edge passes to the corner.
constexpr double fan_angle = radians(68);
// The clearance at a corner and the spacing of its ring are these fractions of the fan's radius.
constexpr double corner_clearance = 0.4, ring_spacing = 0.55;
// Two fans share a point on an edge if the gap between them is below this fraction of the smaller.
constexpr double merge_below = 0.7;
// A fan that covers more than this share of an edge uses the edge's far end.
constexpr double most_of_an_edge = 0.69;

double distance_to_wall(const Curve& wall, Point point) {
    const Point chord = wall.chord();
    const double share = std::clamp(dot(point - wall.start, chord) / dot(chord, chord), 0.0, 1.0);
    const double gap = norm(wall.start + share * chord - point);
    if (gap >= 1e-3 * norm(chord)) return gap;
    // A corner may lie right on the chord of a wall that is still far away.
    return std::max(gap, norm(wall.at(wall.parameter_nearest(point)) - point) / 2);
}

// Return where the fans meet the boundary. `radius` is infinite where there is no new fan.
std::vector<Split> splits_for(const Layout& layout, View<double> radius) {
    std::vector<Split> splits;
    for (Index k = 0; k < layout.curves(); ++k) {
        const double length = norm(layout.curve(k).chord());
        const double first = radius[k] / length, last = radius[layout.edges[k].following] / length;
        if (first + last < infinity && 1 - first - last < merge_below * std::min(first, last)) {
            splits.push_back({k, first / (first + last)});
            continue;
        }
        if (first < most_of_an_edge) splits.push_back({k, first});
        if (last < most_of_an_edge) splits.push_back({k, 1 - last});
    }
    return splits;
}

}  // namespace

std::vector<Fan> fit_fans(const Mesh& mesh, View<Index> corners) {
    std::vector<double> radius(mesh.layout.nodes.size(), infinity), share;
    for (const Node& node : mesh.layout.nodes) share.push_back(node.is_singular() ? 0.5 : 0.7);
    for (const Index corner : corners) share[corner] = 0.5;
    const auto limit = [&](Index node, double reach) {
        radius[node] = std::min(radius[node], reach);
    };
    for (Index side = 0; side < mesh.sides(); ++side) {
        const Index tail = mesh.tail[side], head = mesh.head(side), apex = previous_side(side);
        limit(tail, share[head] * norm(mesh.chord(side)));
        limit(head, share[tail] * norm(mesh.chord(side)));
        if (mesh.is_boundary(side))
            limit(mesh.tail[apex],
                  0.6 * distance_to_wall(mesh.layout.curve(tail), mesh.point(apex)));
    }
    // The fans that meet at an interface are one fan, so they have one radius.
    const std::vector<Index> leaders = mesh.layout.leaders_across_interfaces();
    for (Index k = 0; k < std::ssize(leaders); ++k) limit(leaders[k], radius[k]);
    std::vector<Fan> fans;
    for (const Index corner : corners)
        fans.push_back({corner, radius[leaders.empty() ? corner : leaders[corner]]});
    return fans;
}

void add_fans(Layout& layout, View<Fan> fans) {
    std::vector<Node> rings;
    std::vector<double> spacing, radii(layout.curves(), infinity);
    for (const auto [corner, radius] : fans) {
        Node& node = layout.nodes[corner];
        radii[corner] = node.reach = radius;
        node.clearance = corner_clearance * radius;
        const int sectors = static_cast<int>(std::ceil(node.angle / fan_angle));
        const Point spoke = radius * layout.curve(corner).heading(0);
        for (int k = 1; k < sectors; ++k) {
            rings.push_back(
                {node.at + spoke * direction(node.angle * k / sectors), node.clearance + radius});
            spacing.push_back(ring_spacing * radius);
        }
    }
    layout.split(splits_for(layout, radii));
    layout.add_spaced(rings, spacing);
}

}  // namespace ductfem
