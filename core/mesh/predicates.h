// The two geometric tests that a triangulation depends on. The error bounds are Shewchuk's (1997).
#pragma once

#include "base/types.h"

namespace ductfem {

// Return a number with the exact sign of (b − a) × (c − a).
double orientation(Point a, Point b, Point c);

// Return true only if d is surely inside the circle through the anticlockwise a, b and c. A case
// that rounding cannot decide counts as a tie, in which either diagonal will do.
bool is_surely_in_circle(Point a, Point b, Point c, Point d);

}  // namespace ductfem
