// The points from which a mesh is triangulated. ductfem/mesh/__init__.py explains the terms.
#pragma once

#include "geometry/curve.h"

namespace ductfem {

struct Node {
    Point at;
    double clearance = infinity;     // the solution is smooth within this distance
    double reach = infinity;         // the radius of the fan, if the point is singular
    double exponent = not_a_number;  // at a joint of the outline, the solution varies as r^exponent
    double angle = pi;               // the interior angle at a boundary point
    bool is_pinched = false;         // another boundary point lies at the same place

    bool is_singular() const { return reach < infinity; }
};

// The boundary curve that starts at the node with the same index.
struct Edge {
    Index loop = 0;
    Index origin = 0;           // the curve of the outline that it is a piece of
    Index other_face = none;    // the curve on the other side of a fin or of an interface
    bool is_interface = false;  // the other face belongs to another material
    double moved = 0;           // how far it was moved by being straightened
    Index following = 0;
    Index preceding = 0;
};

struct Split {
    Index curve;
    double t;

    friend auto operator<=>(const Split&, const Split&) = default;
};

// The boundary nodes come first, loop after loop, and then the inner ones.
class Layout {
public:
    Layout(std::vector<Node> boundary_nodes, std::vector<Edge> boundary_edges, View<Point> bends);

    Index curves() const { return std::ssize(edges); }
    Curve curve(Index k) const {
        return {nodes[k].at, nodes[edges[k].following].at,
                View<Point>(bends_).subspan(k * terms_, terms_)};
    }
    View<Point> bends() const { return bends_; }
    // Return the lowest exponent of any fan. A jump in curvature gives r² log r, and counts as 2.
    double lowest_exponent() const;

    // Return the first node that each node meets, across the marked curves and their other faces.
    std::vector<Index> leaders_across(View<Flag> is_crossed) const;
    // Return those leaders for the interfaces, or nothing if there is only one material.
    std::vector<Index> leaders_across_interfaces() const;
    // Give the nodes that meet at interfaces the least of their clearances, reaches and exponents.
    // The elements on both sides then fit together.
    void match_across_interfaces();

    // Add points on the boundary. The old curves and nodes are numbered anew, but keep their order.
    void split(std::vector<Split> splits);
    void straighten(Index k);
    // Add those of the candidates that are well spaced, as inner nodes.
    void add_spaced(View<Node> candidates, View<double> spacing);
    // Drop the inner nodes that are not marked.
    void keep_inner(View<Flag> is_kept);

    std::vector<Node> nodes;
    std::vector<Edge> edges;

private:
    void link_loops();
    std::vector<Split> on_both_faces(std::vector<Split> splits) const;

    std::vector<Point> bends_;
    Index terms_;
};

}  // namespace ductfem
