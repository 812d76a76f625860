// March the equations  M(a) da/dX = −a  of a reduced basis, in which M is linear in the amounts a.
#pragma once

#include "base/types.h"

namespace ductfem {

// The first amount stays as it is, and has no equation.
struct ReducedEquations {
    View<double> inertia;  // (amount, other amount, other amount)
    View<double> probes;   // (amount, probe): the sum over the probes of |a · probe| is the miss
    double settled;        // the march stops once three misses in a row are below this
};

// Take BDF2 steps between these stations, with M at the extrapolated amounts. `amounts` has a row
// for each station, and its first row is the start. Return the number of stations that were used,
// or 0 if the march is unstable or does not settle.
Index march(const ReducedEquations& equations, View<double> stations, std::span<double> amounts,
            std::span<double> misses);

}  // namespace ductfem
