// Put a fan of points round each corner that gets corner elements.
#pragma once

#include "mesh/mesh.h"

namespace ductfem {

struct Fan {
    Index corner;
    double radius;
};

// Return a fan at each of these nodes, which reaches as far as it can before it meets another fan
// or a wall.
std::vector<Fan> fit_fans(const Mesh& mesh, View<Index> corners);

// Make the fans' corners singular, and put a ring of points round each.
void add_fans(Layout& layout, View<Fan> fans);

}  // namespace ductfem
