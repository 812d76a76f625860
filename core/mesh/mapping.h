// The map from the reference triangle to a curved one. With λ = (1 − ξ − η, ξ, η),
//
//     z = Σ λ_k z_k + Σ_edges 4 λ_a λ_b d(x)/(1 − x²),   x = λ_b − λ_a,
//
// where d is the offset of the edge a→b from its chord. The quotient is a polynomial, so the map is
// smooth and puts each edge on its curve exactly.
#pragma once

#include "mesh/mesh.h"

namespace ductfem {

struct Mapped {
    Point offset;  // from the first vertex
    Point d_xi;
    Point d_eta;

    double determinant() const { return cross(d_xi, d_eta); }
};

// Add what the bend of edge 0, 1 or 2 contributes to the map at (ξ, η).
void add_bend(Mapped& map, Index edge, View<Point> bend, double xi, double eta);

Mapped map_point(const Mesh& mesh, Index triangle, double xi, double eta);

// Return a map's smallest Jacobian determinant on a lattice, divided by its largest.
double jacobian_ratio(const Mesh& mesh, Index triangle);

}  // namespace ductfem
