// Decide what a mesh must resolve at each joint of an outline.
#pragma once

#include "mesh/generate.h"

namespace ductfem {

struct Accuracy {
    Index degree;
    double tol;
    double budget;  // the error in Q that is allowed
    bool resolves_every_corner;
};

// Give each boundary node its clearance, and make it singular if it needs a fan. A node whose
// exponent is 0 has a jump in the field, and always gets one. A node that already has a clearance
// is at the start of a cut.
void size_joints(Layout& layout, View<double> curvature_jumps, const Accuracy& accuracy,
                 const MeshSettings& settings);

}  // namespace ductfem
