// Build a flux that is in equilibrium with its sources, without solving any system.
//
// The curl of a vertex function carries flux in at one edge and out at another. So, by letting the
// vertex values of a stream function ψ jump between triangles, each triangle's source can be sent
// along a spanning tree to the nearest wall. That keeps the flux as small as the local shear, and
// there is no cancellation however long the section is.
#pragma once

#include "fem/gluing.h"

namespace ductfem {

// A bridge is a chain of triangles that carries a unit flux from the wall of one loop to that of
// another. The curl of a continuous ψ cannot do this, so each hole needs a bridge.
struct BridgeLink {
    Index triangle;
    Index bridge;
    double at_second;  // ψ at the triangle's second and third vertices; it is 0 at the first
    double at_third;
};

class Routes {
public:
    // Find the routes to the marked boundary curves, through which any flux may pass.
    Routes(const Mesh& mesh, View<Flag> is_wall);

    // Set the vertex values of ψ, (triangle, 3), that carry each triangle's source to a wall.
    // `outflows` is empty, or prescribes the flux out through each boundary curve that is no wall.
    void balance(const Mesh& mesh, View<double> sources, View<double> outflows,
                 std::span<double> values) const;

    Index bridges = 0;
    std::vector<BridgeLink> links;  // sorted by triangle

private:
    void add_bridges(const Mesh& mesh, View<Flag> is_wall);
    void add_chain(Index side, double sign);

    Gluing gluing_;
    std::vector<Index> exit_;   // each triangle's side towards its nearest wall
    std::vector<Index> order_;  // the triangles, by their distance from a wall
};

}  // namespace ductfem
