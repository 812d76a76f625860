// A mesh as Python holds it.
#pragma once

#include "fem/dissection.h"

namespace ductfem {

struct HeldMesh {
    HeldMesh(Mesh triangles, std::vector<Point> flattened)
        : mesh(std::move(triangles)), dissection(mesh), flattened(std::move(flattened)) {}

    Mesh mesh;
    Dissection dissection;
    std::vector<Point> flattened;  // the tips of thin solids that were straightened
};

}  // namespace ductfem
