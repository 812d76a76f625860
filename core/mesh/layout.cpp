#include "mesh/layout.h"

#include <algorithm>
#include <map>

#include "base/disjoint_sets.h"
#include "geometry/point_tree.h"

namespace ductfem {
namespace {

// Two splits of a fin count as one if they are this near, as a share of their distance from its
// ends.
constexpr double crowded = 0.3;

}  // namespace

Layout::Layout(std::vector<Node> boundary_nodes, std::vector<Edge> boundary_edges,
               View<Point> bends)
    : nodes(std::move(boundary_nodes)),
      edges(std::move(boundary_edges)),
      bends_(bends.begin(), bends.end()),
      terms_(edges.empty() ? 0 : std::ssize(bends) / curves()) {
    require(!edges.empty(), "The outline is empty.");
    require_size(curves(), nodes);
    require_size(curves() * terms_, bends);
    for (Index k = 0; k < curves(); ++k) {
        const Index face = edges[k].other_face;
        const bool is_paired =
            face >= 0 && face < curves() && face != k && edges[face].other_face == k;
        require(face == none || is_paired, "The faces of a fin do not match.");
        require(!edges[k].is_interface || (is_paired && edges[face].is_interface),
                "The faces of an interface do not match.");
        const Index step = edges[k].loop - (k > 0 ? edges[k - 1].loop : 0);
        require(step == 0 || (step == 1 && k > 0), "The loops are not numbered in order.");
    }
    link_loops();
    std::map<Point, Index> first_at;
    for (Index k = 0; k < curves(); ++k) {
        require(std::isfinite(norm(nodes[k].at)), "A point is not finite.");
        const auto [first, is_new] = first_at.try_emplace(nodes[k].at, k);
        if (!is_new) nodes[k].is_pinched = nodes[first->second].is_pinched = true;
    }
}

double Layout::lowest_exponent() const {
    double lowest = infinity;
    for (const Node& node : nodes) {
        if (node.is_singular())
            lowest = std::min(lowest, std::abs(node.exponent - 1) < 1e-9 ? 2 : node.exponent);
    }
    return lowest;
}

std::vector<Index> Layout::leaders_across(View<Flag> is_crossed) const {
    DisjointSets meeting(std::ssize(nodes));
    for (Index k = 0; k < curves(); ++k) {
        if (is_crossed[k]) meeting.join(k, edges[edges[k].other_face].following);
    }
    std::vector<Index> leaders(nodes.size());
    for (Index k = 0; k < std::ssize(nodes); ++k) leaders[k] = meeting.find(k);
    return leaders;
}

std::vector<Index> Layout::leaders_across_interfaces() const {
    const auto is_interface = [](const Edge& edge) { return edge.is_interface; };
    if (std::none_of(edges.begin(), edges.end(), is_interface)) return {};
    std::vector<Flag> is_crossed(edges.size());
    std::transform(edges.begin(), edges.end(), is_crossed.begin(), is_interface);
    return leaders_across(is_crossed);
}

void Layout::match_across_interfaces() {
    const std::vector<Index> leaders = leaders_across_interfaces();
    if (leaders.empty()) return;
    // The first pass gathers the least values in the leaders, and the second hands them out.
    for (int pass = 0; pass < 2; ++pass) {
        for (Index k = 0; k < curves(); ++k) {
            Node &node = nodes[k], &leader = nodes[leaders[k]];
            node.clearance = leader.clearance = std::min(node.clearance, leader.clearance);
            node.reach = leader.reach = std::min(node.reach, leader.reach);
            node.exponent = leader.exponent = std::fmin(node.exponent, leader.exponent);
        }
    }
}

void Layout::link_loops() {
    for (Index k = 0, first = 0; k < curves(); ++k) {
        const bool is_last = k + 1 == curves() || edges[k + 1].loop != edges[k].loop;
        edges[k].following = is_last ? first : k + 1;
        edges[edges[k].following].preceding = k;
        if (is_last) first = k + 1;
    }
}

// Sort the splits, and repeat each split of a fin on its other face, so that their chords cannot
// cross.
std::vector<Split> Layout::on_both_faces(std::vector<Split> splits) const {
    for (Split& split : splits) {
        if (!std::isfinite(split.t))
            throw Error(Fault::meshing, "A wall cannot be split.", nodes[split.curve].at);
        const Index face = edges[split.curve].other_face;
        if (face != none && face < split.curve) split = {face, 1 - split.t};
    }
    std::sort(splits.begin(), splits.end());
    std::vector<Split> both;
    Split last = {none, 0};
    for (const Split split : splits) {
        const Index face = edges[split.curve].other_face;
        const bool is_crowded =
            split.curve == last.curve && split.t - last.t < crowded * std::min(split.t, 1 - last.t);
        if (face == none || !is_crowded) both.push_back(split);
        if (face != none && !is_crowded) both.push_back({face, 1 - split.t});
        last = split;
    }
    std::sort(both.begin(), both.end());
    return both;
}

void Layout::split(std::vector<Split> splits) {
    if (splits.empty()) return;
    splits = on_both_faces(std::move(splits));
    std::vector<Node> new_nodes;
    std::vector<Edge> new_edges;
    std::vector<Point> new_bends((curves() + splits.size()) * terms_);
    std::vector<Index> first_piece;
    auto pending = splits.begin();
    for (Index k = 0; k < curves(); ++k) {
        const Curve whole = curve(k);
        const Index face = edges[k].other_face;
        first_piece.push_back(std::ssize(new_edges));
        new_nodes.push_back(nodes[k]);
        for (double low = 0;; ++pending) {
            const bool is_last = pending == splits.end() || pending->curve != k;
            const double high = is_last ? 1 : pending->t;
            whole.bend_between(low, high,
                               std::span(new_bends).subspan(new_edges.size() * terms_, terms_));
            new_edges.push_back(edges[k]);
            if (is_last) break;
            Node& node = new_nodes.emplace_back(Node{whole.at(high)});
            node.clearance =
                std::min(nodes[k].clearance + norm(node.at - whole.start),
                         nodes[edges[k].following].clearance + norm(node.at - whole.end));
            node.is_pinched = face != none;
            low = high;
        }
        if (face == none || face > k) continue;
        // The pieces of the two faces run in opposite directions, and share their points exactly.
        for (Index piece = first_piece[k]; piece < std::ssize(new_edges); ++piece) {
            const Index twin = first_piece[face] + (std::ssize(new_edges) - 1 - piece);
            new_edges[piece].other_face = twin;
            new_edges[twin].other_face = piece;
            if (piece > first_piece[k]) new_nodes[piece].at = new_nodes[twin + 1].at;
        }
    }
    new_nodes.insert(new_nodes.end(), nodes.begin() + curves(), nodes.end());
    nodes = std::move(new_nodes);
    edges = std::move(new_edges);
    bends_ = std::move(new_bends);
    link_loops();
}

void Layout::straighten(Index k) {
    edges[k].moved += curve(k).sag();
    std::fill_n(bends_.begin() + k * terms_, terms_, Point{});
}

void Layout::add_spaced(View<Node> candidates, View<double> spacing) {
    std::vector<Point> points;
    for (const Node& node : candidates) points.push_back(node.at);
    for (const Index k : well_spaced(points, spacing)) nodes.push_back(candidates[k]);
}

void Layout::keep_inner(View<Flag> is_kept) {
    Index count = curves();
    for (Index k = count; k < std::ssize(nodes); ++k) {
        if (is_kept[k]) nodes[count++] = nodes[k];
    }
    nodes.resize(count);
}

}  // namespace ductfem
