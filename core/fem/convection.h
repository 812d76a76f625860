// The trilinear form of convection, in a reduced basis of a few fields ψ.
#pragma once

#include "fem/space.h"

namespace ductfem {

// Set form[j, k, i] to ∫ψ_i (ψ_j ψ_k + c ∇φ_k·∇ψ_j), with one potential φ for each field. The
// weight c is given at the points. Also set mass[j, i] to ∫ψ_i ψ_j.
void integrate_convection(const Space& space, View<double> fields, View<double> potentials,
                          View<double> c, std::span<double> form, std::span<double> mass);

}  // namespace ductfem
