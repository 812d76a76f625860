// Find the triangles that have the same shape. The Laplacian's matrix does not depend on a
// triangle's size or direction, so similar triangles can share one.
#pragma once

#include "mesh/mesh.h"

namespace ductfem {

// For each of these triangles, return the position in the list of the first that is similar to it.
// Their energies then differ by about the fraction `tolerance` at most.
std::vector<Index> first_similar(const Mesh& mesh, View<Index> triangles, double tolerance);

}  // namespace ductfem
