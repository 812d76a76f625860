// Decide which sides of a mesh must be split for elements of high degree.
//
// The rules limit an edge's length by its distance from singularities, forbid flat angles and poor
// Jacobians, and keep the corner fans regular. They allow small angles, so a thin gap is filled
// with a few long triangles instead of thousands of small ones.
#pragma once

#include "mesh/mesh.h"

namespace ductfem {

// An edge is no longer than the sum of its ends' clearances, divided by this. The error then falls
// about tenfold with each degree.
constexpr double clearance_per_length = 1.6;

// The measures of each side. Its facing angle is the one opposite it.
struct SideMeasures {
    explicit SideMeasures(const Mesh& mesh);

    std::vector<double> length;
    std::vector<double> facing_between_chords;
    std::vector<double> facing_between_curves;
};

// Lower the clearances, so that along an edge they grow by about its length at most.
void spread_clearance(Mesh& mesh, const SideMeasures& measures);

// Return the sides to split because a map is nearly singular, or has two singular points.
std::vector<Index> invalid_sides(const Mesh& mesh, const SideMeasures& measures);

// Return whether a side is too long, or faces too wide an angle, for accuracy.
bool is_coarse(const Mesh& mesh, const SideMeasures& measures, Index side);

}  // namespace ductfem
