// Global numbers for the functions on vertices and edges, which triangles share.
#pragma once

#include "fem/routes.h"
#include "fem/space.h"

namespace ductfem {

// Each shared function of a triangle is ± one unknown, or is fixed at zero. The bridges of a stream
// function are further unknowns, which add to the vertex values of the triangles that they cross.
struct Numbering {
    Index count = 0;
    Index shared = 0;
    std::vector<Index> number;  // (triangle, shared function); `none` if it is fixed
    std::vector<std::int8_t> sign;
    bool is_stream = false;
    Index first_bridge = 0;
    std::vector<BridgeLink> links;
    std::vector<Index> first_link;  // of each triangle, and then their number

    View<BridgeLink> links_of(Index triangle) const {
        return View<BridgeLink>(links).subspan(first_link[triangle],
                                               first_link[triangle + 1] - first_link[triangle]);
    }

    // Return the unknown of each of a triangle's shared functions, and then that of each of its
    // links.
    void unknowns_of(Index triangle, std::vector<Index>& unknowns) const;
    // Add up a shared array of loads for each unknown.
    std::vector<double> gather(View<double> loads) const;
    // Return the shared array of a field that has these unknowns.
    std::vector<double> scatter(View<double> values) const;
};

// Number a field that is zero on the marked boundary curves and at some points.
Numbering number_dirichlet(const Space& space, View<Flag> is_fixed, View<Index> fixed_points);

// Number a stream function whose flux passes only through the marked boundary curves. It is
// constant along each run of other curves, and zero at one point of each passage.
Numbering number_stream(const Space& space, View<Flag> is_wall, const Routes& routes);

}  // namespace ductfem
