#include "mesh/quality.h"

#include <algorithm>

#include "mesh/mapping.h"

namespace ductfem {
namespace {

// A fan's triangle may be this many times longer than the fan's radius, and this wide.
constexpr double fan_slack = 1.7, widest_fan_angle = radians(80);
constexpr double tiny_fan = 0.1;
constexpr double flat_angle = radians(140);
constexpr double poor_jacobian = 0.35;

}  // namespace

SideMeasures::SideMeasures(const Mesh& mesh) {
    for (Index side = 0; side < mesh.sides(); ++side) {
        length.push_back(norm(mesh.chord(side)));
        const double angle =
            angle_between(mesh.chord(previous_side(side)), -mesh.chord(next_side(side)));
        facing_between_chords.push_back(angle < -1 ? pi : angle);
    }
    facing_between_curves = facing_between_chords;
    for (const Index side : mesh.boundary_side) {
        const Curve curve = mesh.layout.curve(mesh.tail[side]);
        if (!curve.is_curved()) continue;
        facing_between_curves[next_side(side)] -= angle_between(curve.chord(), curve.tangent(1e-4));
        facing_between_curves[previous_side(side)] +=
            angle_between(curve.chord(), curve.tangent(1 - 1e-4));
    }
}

void spread_clearance(Mesh& mesh, const SideMeasures& measures) {
    std::vector<Node>& nodes = mesh.layout.nodes;
    std::vector<double> before(nodes.size());
    for (int pass = 0; pass < 4; ++pass) {
        std::transform(nodes.begin(), nodes.end(), before.begin(),
                       [](const Node& node) { return node.clearance; });
        for (Index side = 0; side < mesh.sides(); ++side) {
            Index from = mesh.tail[side], to = mesh.head(side);
            if (pass % 2 == 1) std::swap(from, to);
            nodes[to].clearance =
                std::min(nodes[to].clearance, before[from] + measures.length[side]);
        }
        if (pass % 2 == 1) mesh.layout.match_across_interfaces();
    }
}

std::vector<Index> invalid_sides(const Mesh& mesh, const SideMeasures& measures) {
    const auto is_flat = [&](Index side) {
        return measures.facing_between_curves[side] > flat_angle;
    };
    std::vector<Index> sides;
    for (Index triangle = 0; triangle < mesh.size(); ++triangle) {
        const Index first = 3 * triangle;
        const bool is_poor =
            mesh.is_curved(triangle) && jacobian_ratio(mesh, triangle) < poor_jacobian;
        const bool has_flat = is_flat(first) || is_flat(first + 1) || is_flat(first + 2);
        for (Index side = first; side < first + 3; ++side) {
            const bool joins_fans =
                mesh.node(side).is_singular() && mesh.node(next_side(side)).is_singular();
            const bool is_to_blame = has_flat ? is_flat(side) : is_poor && !mesh.bend(side).empty();
            if (joins_fans || (is_to_blame && (is_poor || mesh.chord_area(triangle) <= 0)))
                sides.push_back(side);
        }
    }
    return sides;
}

bool is_coarse(const Mesh& mesh, const SideMeasures& measures, Index side) {
    const Node &tail = mesh.node(side), &head = mesh.node(next_side(side));
    const double radial = std::min(tail.reach, head.reach);
    const double longest = radial < infinity
                               ? fan_slack * radial
                               : (tail.clearance + head.clearance) / clearance_per_length;
    // Splitting can shrink a fan without making it narrower, and a tiny one matters little.
    const bool closes_fan =
        side % 3 == 1 && measures.length[side] > tiny_fan * mesh.node(side - 1).reach;
    return measures.length[side] > longest ||
           measures.facing_between_curves[side] > (closes_fan ? widest_fan_angle : flat_angle);
}

}  // namespace ductfem
