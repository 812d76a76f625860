// The connections of a mesh whose materials are glued together along their interfaces.
//
// Each material is meshed by itself, so an interface is two boundary curves that face each other. A
// field is continuous across it, unless the problem has a boundary condition there.
#pragma once

#include "mesh/mesh.h"

namespace ductfem {

class Gluing {
public:
    // The marked boundary curves are left apart.
    Gluing(const Mesh& mesh, View<Flag> is_apart);

    bool is_glued(Index curve) const { return !is_boundary(boundary_side_[curve]); }
    bool is_boundary(Index side) const { return opposite_[side] == side; }
    Index opposite(Index side) const { return opposite_[side]; }
    // Return the one point that stands for all those that are glued to this one.
    Index point(Index node) const { return point_[node]; }

private:
    std::vector<Index> boundary_side_;
    std::vector<Index> opposite_;
    std::vector<Index> point_;
};

}  // namespace ductfem
