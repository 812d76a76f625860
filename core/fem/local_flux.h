// The part of an equilibrated flux that each triangle builds by itself. ductfem/fem/duality.py
// explains the method, and tabulates the rays.
#pragma once

#include "fem/space.h"

namespace ductfem {

// Linear maps on a reference element whose points lie on rays from its first vertex.
struct Rays {
    // `within` is (radius, radius), and the derivatives are (edge, ray, point).
    Rays(View<double> within, View<double> t, View<double> t_weight, View<double> d_xi,
         View<double> d_eta);

    Index count;
    Index radii;
    std::vector<double> within;  // the running integral of the sources along a ray
    std::vector<double> t;  // where the rays end on edge 1; the same points serve on the others
    std::vector<double> t_weight;
    // For each edge, these map the flux through its pieces to the derivatives of a stream function.
    std::vector<Matrix> d_xi;
    std::vector<Matrix> d_eta;
};

// Set a flux that balances the source f, and takes it out evenly through each edge 1. On the
// boundary it also has the part of `wall_flux` that is uneven in the edge's parameter. `rays` has
// an entry for each group. The integral of f over each triangle of the mesh is put in `totals`.
void build_local_flux(const Space& space, View<const Rays*> rays, View<double> f,
                      View<double> wall_flux, std::span<Point> flux, std::span<double> totals);

}  // namespace ductfem
