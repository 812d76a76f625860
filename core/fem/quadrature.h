// Evaluate fields at the points of a space, and integrate over those points.
//
// An output that is empty is not computed. Arrays may hold several fields, one after another.
#pragma once

#include "fem/space.h"

namespace ductfem {

// The offset is from each triangle's first vertex.
void evaluate_maps(const Space& space, std::span<Point> offsets, std::span<double> determinants);

void evaluate_fields(const Space& space, View<double> fields, std::span<double> values,
                     std::span<Point> gradients);

// Set the loads to ∫fφ + ∫F·∇φ. The source f and the flux F are given at the points, or are empty.
void integrate_loads(const Space& space, View<double> sources, View<Point> fluxes,
                     std::span<double> loads);

// Set the load to ∫φ.
void integrate_uniform_load(const Space& space, std::span<double> load);

// Set the load to ∫(z − z₀)/2 · curl φ, where z₀ is each triangle's first vertex.
void integrate_swirl_load(const Space& space, std::span<double> load);

// With σ = curl ψ − (z − z₀)/2, set the three rows of `integrals` to 2∫v − ∫|∇v|², ∫|σ|² and
// ∫|σ − ∇v|². Each row has an entry for each triangle of the mesh.
void integrate_energies(const Space& space, View<double> v, View<double> stream,
                        std::span<double> integrals);

// Set the flux of that σ into each boundary curve. Only the vertex values of ψ matter to it.
void integrate_wall_fluxes(const Space& space, View<double> stream, std::span<double> fluxes);

}  // namespace ductfem
