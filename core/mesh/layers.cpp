#include "mesh/layers.h"

#include <algorithm>

#include "geometry/point_tree.h"

namespace ductfem {
namespace {

constexpr std::size_t fewest_points = 60;
// An edge is short if it is below this fraction of the hydraulic diameter.
constexpr double short_edge = 0.04;
// The clearance on the wall is taken as at most this many edge lengths, however smooth the wall is.
constexpr double first_clearance = 10;
// The clearance grows by the first factor from layer to layer. Within a layer, the spacing is the
// second factor times the clearance.
constexpr double growth = 2.3, spacing_per_clearance = 1.05;
// A point is dropped if any wall is nearer than this fraction of its layer's depth.
constexpr double clear_share = 0.8;

struct Candidate {
    Node node;
    double depth;
};

// Return points on the inward normals of these boundary nodes.
std::vector<Candidate> candidates(const Layout& layout, View<Index> lined) {
    const auto along = [&](Index k) {
        return layout.curve(k).chord() / norm(layout.curve(k).chord());
    };
    std::vector<Candidate> points;
    for (double ratio = growth;; ratio *= growth) {
        const std::size_t before = points.size();
        double crowding = 0;
        for (const Index k : lined) {
            const double length = norm(layout.curve(k).chord());
            const double clearance = std::min(layout.nodes[k].clearance, first_clearance * length);
            crowding += length / (clearance * spacing_per_clearance * ratio);
            if (!(crowding >= 1)) continue;
            crowding -= std::floor(crowding);
            const Point normal = turned_left(along(k) + along(layout.edges[k].preceding)) / 2;
            const double depth = (ratio - 1) * clearance;
            points.push_back({{layout.nodes[k].at + depth * normal, ratio * clearance}, depth});
        }
        if (points.size() == before) return points;
    }
}

// Return the inner nodes, and points along the walls that are at most `step` apart.
std::vector<Point> obstacles(const Layout& layout, double step) {
    std::vector<Point> points;
    points.reserve(layout.nodes.size());
    for (const Node& node : layout.nodes) points.push_back(node.at);
    for (Index k = 0; k < layout.curves(); ++k) {
        const Curve curve = layout.curve(k);
        const double count = std::ceil(norm(curve.chord()) / step);
        for (int piece = 1; piece < count; ++piece) points.push_back(curve.at(piece / count));
    }
    return points;
}

}  // namespace

void add_layers(Layout& layout, double hydraulic_diameter) {
    std::vector<Index> lined;
    std::vector<double> lengths, reaches;
    std::vector<Point> corners;
    double perimeter = 0;
    for (Index k = 0; k < layout.curves(); ++k) {
        const Node& node = layout.nodes[k];
        const double length = norm(layout.curve(k).chord());
        perimeter += length;
        if (node.is_singular()) {
            corners.push_back(node.at);
            reaches.push_back(node.reach);
        } else if (length < std::min(short_edge * hydraulic_diameter, node.clearance) &&
                   !layout.curve(k).is_curved()) {
            lined.push_back(k);
            lengths.push_back(length);
        }
    }
    if (lined.size() < fewest_points) return;
    const auto median = lengths.begin() + std::ssize(lengths) / 2;
    std::nth_element(lengths.begin(), median, lengths.end());
    const double step = 2 * std::max(*median, perimeter / static_cast<double>(layout.curves()));
    const std::vector<Point> existing = obstacles(layout, step);
    const PointTree near_existing(existing), near_corners(corners);

    std::vector<Node> nodes;
    std::vector<double> spacing;
    for (const auto& [node, depth] : candidates(layout, lined)) {
        const double room = norm(existing[near_existing.nearest(node.at)] - node.at);
        const Index corner = near_corners.nearest(node.at);
        const bool is_in_fan =
            corner != none && norm(corners[corner] - node.at) <= 1.5 * reaches[corner];
        if (room <= std::max(clear_share * depth, step / 2) || is_in_fan) continue;
        nodes.push_back(node);
        spacing.push_back(0.6 * node.clearance);
    }
    layout.add_spaced(nodes, spacing);
}

}  // namespace ductfem
