// Closed loops of curves. `loop` numbers them from 0, and the curves of each are consecutive.
#pragma once

#include "geometry/curve.h"

namespace ductfem {

// Set the curve after each curve, and the one before it.
void link_loops(View<Index> loop, std::span<Index> following, std::span<Index> preceding);

// Set the signed area of each loop. One that is only rounding error, as a fin's is, becomes zero.
void measure_loops(const Curves& curves, View<Index> loop, std::span<double> areas);

}  // namespace ductfem
