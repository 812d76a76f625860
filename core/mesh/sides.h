// A side is a half-edge. Side 3t + k runs from vertex k of triangle t to the next, anticlockwise.
#pragma once

#include "base/types.h"

namespace ductfem {

constexpr Index next_side(Index side) { return side % 3 == 2 ? side - 2 : side + 1; }
constexpr Index previous_side(Index side) { return side % 3 == 0 ? side + 2 : side - 1; }

}  // namespace ductfem
