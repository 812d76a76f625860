// Generate the initial mesh of an outline of unit size, and refine a mesh.
#pragma once

#include "mesh/mesh.h"

namespace ductfem {

struct MeshSettings {
    double hydraulic_diameter;
    double slack;      // a tiny curve may be straightened if that moves it less than this
    bool follow_tips;  // keeps the tips of thin solids curved, because the wall shear peaks there
    Index most;        // about the most triangles
};

// Each singular node of the layout gets a fan. The tips that were straightened are put in
// `flattened`.
Mesh generate(Layout layout, const MeshSettings& settings, std::vector<Point>& flattened);

// Make the triangles `to_shorten` smaller, and put corner elements at any joints that they touch.
// Slender ones only get shorter. The triangles `to_quarter` get a point in the middle of each edge.
Mesh refine(const Mesh& mesh, View<Index> to_shorten, View<Index> to_quarter, Index most);

}  // namespace ductfem
