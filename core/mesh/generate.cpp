#include "mesh/generate.h"

#include <algorithm>
#include <map>

#include "mesh/fans.h"
#include "mesh/improve.h"
#include "mesh/layers.h"
#include "mesh/quality.h"

namespace ductfem {
namespace {

// A quarter circle, which leans 45° from its chord, is still one edge.
constexpr double most_lean = radians(46), most_speed_ratio = 2.2;
// An edge turns by at most these angles on a rod, and on the other walls of a section with rods.
constexpr double rod_turn = radians(31), facing_turn = radians(46);
// A tiny curve is the tip of a thin solid if it turns right by the first value, in radians. It
// cannot be meshed if it is shorter than the second.
constexpr double tip_turn = 0.05, finest_tip = 1e-11;
constexpr int most_halvings = 200;

// Mark the curves whose chords cannot be edges. A loop needs three chords, and two curves must not
// share one unless they are the faces of a fin.
std::vector<Flag> has_unusable_chord(const Layout& layout) {
    const auto ends = [&](Index k) {
        const Curve curve = layout.curve(k);
        return std::pair(std::min(curve.start, curve.end), std::max(curve.start, curve.end));
    };
    const auto is_pinched = [&](Index k) {
        return layout.nodes[k].is_pinched && layout.nodes[layout.edges[k].following].is_pinched;
    };
    std::map<std::pair<Point, Point>, int> users;
    for (Index k = 0; k < layout.curves(); ++k) {
        if (is_pinched(k)) ++users[ends(k)];
    }
    std::vector<Flag> is_unusable;
    for (const Edge& edge : layout.edges) {
        const Index k = std::ssize(is_unusable);
        const bool is_shared = is_pinched(k) && users[ends(k)] > (edge.other_face == none ? 1 : 2);
        is_unusable.push_back(is_shared || edge.following == edge.preceding);
    }
    return is_unusable;
}

// Halve curves until each turns little and has a nearly uniform parametric speed. A Bézier curve
// with a doubled control point has zero speed there, so its last tiny piece is straightened.
void split_uneven_curves(Layout& layout, const MeshSettings& settings,
                         std::vector<Point>& flattened) {
    const Index most = layout.curves() + 20 * settings.most + 100'000;
    for (int round = 0; round < most_halvings && layout.curves() < most; ++round) {
        const std::vector<Flag> is_unusable = has_unusable_chord(layout);
        std::vector<Split> splits;
        for (Index k = 0; k < layout.curves(); ++k) {
            const Curve curve = layout.curve(k);
            if (!curve.is_curved()) continue;
            const Turning turning = curve.turning();
            const bool is_even = turning.fastest <= most_speed_ratio * turning.slowest &&
                                 turning.lean() <= most_lean;
            if (is_even && !is_unusable[k]) continue;
            const bool is_tip = angle_between(curve.heading(0), curve.heading(1)) < -tip_turn;
            const bool is_followed =
                settings.follow_tips && is_tip && norm(curve.chord()) > finest_tip;
            if (curve.sag() < settings.slack && turning.slowest < 0.01 && !is_followed) {
                if (is_tip) flattened.push_back(curve.start);
                layout.straighten(k);
            } else {
                splits.push_back({k, 0.5});
            }
        }
        if (splits.empty()) return;
        layout.split(std::move(splits));
    }
    throw Error(Fault::meshing, "A curve is too uneven to mesh.");
}

// Limit the clearance at each boundary point to about the smaller radius of its two curves. Then
// split the curves of rods and of the walls that face them, where the solution varies fast.
void follow_bends(Layout& layout) {
    std::vector<double> turns(layout.curves());
    for (Index k = 0; k < layout.curves() && !layout.bends().empty(); ++k) {
        const Turning turning = layout.curve(k).turning();
        turns[k] = turning.last - turning.first;
        // Round a rod the solution has a singularity at the centre, but inside a pipe it has none.
        const double radius = norm(layout.curve(k).chord()) /
                              std::max(turning.highest - turning.lowest, 1e-9) *
                              (turns[k] < 0 ? 1 : 1.5);
        for (const Index end : {k, layout.edges[k].following}) {
            layout.nodes[end].clearance = std::min(layout.nodes[end].clearance, radius);
        }
    }
    if (*std::min_element(turns.begin(), turns.end()) > -rod_turn) return;
    std::vector<Split> splits;
    for (Index k = 0; k < layout.curves(); ++k) {
        const double pieces =
            std::ceil(turns[k] < 0 ? -turns[k] / rod_turn : turns[k] / facing_turn);
        for (int piece = 1; piece < pieces; ++piece) splits.push_back({k, piece / pieces});
    }
    layout.split(std::move(splits));
}

template <class Test>
std::vector<Index> boundary_nodes(const Layout& layout, const Test& test) {
    std::vector<Index> chosen = indices(layout.curves());
    std::erase_if(chosen, [&](Index k) { return !test(layout.nodes[k]); });
    return chosen;
}

void quarter(const Mesh& mesh, View<Index> triangles, Layout& layout) {
    std::vector<Flag> is_halved(mesh.sides());
    for (const Index triangle : triangles) {
        for (Index side = 3 * triangle; side < 3 * triangle + 3; ++side)
            is_halved[std::min(side, mesh.opposite[side])] = 1;
    }
    std::vector<Split> splits;
    for (Index side = 0; side < mesh.sides(); ++side) {
        if (!is_halved[side]) continue;
        const Point half = mesh.chord(side) / 2;
        if (mesh.is_boundary(side)) {
            splits.push_back({mesh.tail[side], 0.5});
        } else {
            layout.nodes.push_back(
                {mesh.point(side) + half, layout.nodes[mesh.tail[side]].clearance + norm(half)});
        }
    }
    layout.split(std::move(splits));
}

}  // namespace

Mesh generate(Layout layout, const MeshSettings& settings, std::vector<Point>& flattened) {
    split_uneven_curves(layout, settings, flattened);
    follow_bends(layout);
    const auto is_singular = [](const Node& node) { return node.is_singular(); };
    if (!boundary_nodes(layout, is_singular).empty()) {
        Mesh rough = triangulate(std::move(layout));
        const std::vector<Fan> fans = fit_fans(rough, boundary_nodes(rough.layout, is_singular));
        layout = std::move(rough.layout);
        add_fans(layout, fans);
    }
    add_layers(layout, settings.hydraulic_diameter);
    return improve(std::move(layout), settings.most);
}

Mesh refine(const Mesh& mesh, View<Index> to_shorten, View<Index> to_quarter, Index most) {
    require_indices(to_shorten, mesh.size());
    require_indices(to_quarter, mesh.size());
    Layout layout = mesh.layout;
    std::vector<Flag> is_touched(layout.nodes.size());
    for (const Index triangle : to_shorten) {
        const Index first = 3 * triangle;
        const double size = std::max(
            {norm(mesh.chord(first)), norm(mesh.chord(first + 1)), norm(mesh.chord(first + 2))});
        for (Index side = first; side < first + 3; ++side) {
            double& clearance = layout.nodes[mesh.tail[side]].clearance;
            clearance = std::min(clearance, 0.3 * clearance_per_length * size);
            is_touched[mesh.tail[side]] = 1;
        }
    }
    const std::vector<Index> leaders = layout.leaders_across_interfaces();
    for (Index k = 0; k < std::ssize(leaders); ++k) is_touched[leaders[k]] |= is_touched[k];
    for (Index k = 0; k < std::ssize(leaders); ++k) is_touched[k] = is_touched[leaders[k]];
    const auto is_joint = [](const Node& node) { return std::isfinite(node.exponent); };
    const std::vector<Index> old_joints = boundary_nodes(layout, is_joint);
    quarter(mesh, to_quarter, layout);
    // New points are no joints, but they change the joints' numbers.
    const std::vector<Index> new_joints = boundary_nodes(layout, is_joint);
    std::vector<Index> corners = old_joints;
    std::erase_if(corners, [&](Index k) { return !is_touched[k]; });
    std::vector<Fan> fans = fit_fans(mesh, corners);
    for (Fan& fan : fans) {
        fan.radius =
            std::max(fan.radius, 1e-13) * (mesh.layout.nodes[fan.corner].is_singular() ? 0.6 : 1);
        fan.corner = new_joints[std::lower_bound(old_joints.begin(), old_joints.end(), fan.corner) -
                                old_joints.begin()];
    }
    add_fans(layout, fans);
    return improve(std::move(layout), most);
}

}  // namespace ductfem
