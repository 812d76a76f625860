// Put layers of points beside a wall of many short edges, each layer coarser than the last.
//
// Refinement would find much the same points, but it would take many rounds. It is slowest where
// the vertices lie on one circle, because every triangulation of those is a Delaunay triangulation.
#pragma once

#include "mesh/layout.h"

namespace ductfem {

void add_layers(Layout& layout, double hydraulic_diameter);

}  // namespace ductfem
