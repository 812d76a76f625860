// Count how curves wind round points.
#pragma once

#include "geometry/curve.h"

namespace ductfem {

// Return triples (point, curve, turns), where `turns` is what that tame curve adds to the point's
// winding number. Pairs that add nothing are left out.
std::vector<Index> list_turns(const Curves& curves, View<Point> points);

}  // namespace ductfem
