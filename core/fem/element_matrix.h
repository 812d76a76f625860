// The matrix ∫∇φ·k∇ψ + ∫cφψ of one triangle.
#pragma once

#include "fem/triangle_map.h"

namespace ductfem {

// These are given at every point of a space, or are empty. The tensor k acts on a vector z as
// mean · z + deviator · z̄, and must be positive definite. By default k = 1 and c = 0.
struct Coefficients {
    View<double> mean;
    View<Point> deviator;
    View<double> mass;
    // A term on the walls adds a full matrix over the shared functions of each of these triangles.
    View<Index> wall_triangles;
    View<double> wall_matrices;

    bool are_default() const {
        return mean.empty() && deviator.empty() && mass.empty() && wall_triangles.empty();
    }
};

class ElementMatrix {
public:
    ElementMatrix(const Mesh& mesh, const Table& table, const Coefficients& coefficients);

    // Return the upper triangle, in pivot order. It is valid until the next call.
    const Matrix& of(Index triangle, Index first_point);

private:
    void set_straight_stiffness(double k);
    void add_stiffness(Index first_point);
    void add_mass(Index first_point);

    const Table& table_;
    Coefficients coefficients_;
    TriangleMap map_;
    Matrix matrix_;
    Matrix rows_;  // weighted shape functions at a few points
};

}  // namespace ductfem
