// The C interface to spaces, operators and solvers.
#include "fem/convection.h"
#include "fem/local_flux.h"
#include "fem/quadrature.h"
#include "fem/reduced_march.h"
#include "fem/solver.h"
#include "interface/held_mesh.h"
#include "interface/interface.h"

using namespace ductfem;

namespace {

std::shared_ptr<const Dissection> dissection_of(const std::shared_ptr<const HeldMesh>& held,
                                                const Space& space) {
    require(&held->mesh == &space.mesh(), "The space belongs to another mesh.");
    return {held, &held->dissection};
}

using Address = const Handle*;

struct HeldRoutes {
    std::shared_ptr<const HeldMesh> held;
    Routes routes;
};

}  // namespace

DUCTFEM_EXPORT void ductfem_table(Call* call, IN(double, xi), IN(double, eta), IN(double, weight),
                                  IN(double, value), IN(double, d_xi), IN(double, d_eta),
                                  Index shared, Handle** table) {
    guarded(call, [&] {
        *table = new_handle<Table>(
            Table::Arrays{SPAN(xi), SPAN(eta), SPAN(weight), SPAN(value), SPAN(d_xi), SPAN(d_eta)},
            shared);
    });
}

DUCTFEM_EXPORT void ductfem_rays(Call* call, IN(double, within), IN(double, t),
                                 IN(double, t_weight), IN(double, d_xi), IN(double, d_eta),
                                 Handle** rays) {
    guarded(call, [&] {
        *rays = new_handle<Rays>(SPAN(within), SPAN(t), SPAN(t_weight), SPAN(d_xi), SPAN(d_eta));
    });
}

// Each table serves as many of the triangles, in turn, as `counts` says.
DUCTFEM_EXPORT void ductfem_space(Call* call, Handle* mesh, IN(Address, tables), IN(Index, counts),
                                  IN(Index, triangles), Handle** space) {
    guarded(call, [&] {
        require_size(tables_size, SPAN(counts));
        View<Index> left = SPAN(triangles);
        std::vector<Group> groups;
        for (Index k = 0; k < tables_size; ++k) {
            require(counts_data[k] >= 0 && counts_data[k] <= std::ssize(left),
                    "There are too few triangles.");
            groups.push_back(
                {object_of<Table>(tables_data[k]), {left.begin(), left.begin() + counts_data[k]}});
            left = left.subspan(counts_data[k]);
        }
        const auto& held = object_of<HeldMesh>(mesh);
        *space =
            new_handle<Space>(std::shared_ptr<const Mesh>(held, &held->mesh), std::move(groups));
    });
}

DUCTFEM_EXPORT void ductfem_evaluate_maps(Call* call, Handle* space, OUT(Point, offsets),
                                          OUT(double, determinants)) {
    guarded(call,
            [&] { evaluate_maps(*object_of<Space>(space), SPAN(offsets), SPAN(determinants)); });
}

DUCTFEM_EXPORT void ductfem_evaluate_fields(Call* call, Handle* space, IN(double, fields),
                                            OUT(double, values), OUT(Point, gradients)) {
    guarded(call, [&] {
        evaluate_fields(*object_of<Space>(space), SPAN(fields), SPAN(values), SPAN(gradients));
    });
}

DUCTFEM_EXPORT void ductfem_integrate_loads(Call* call, Handle* space, IN(double, sources),
                                            IN(Point, fluxes), OUT(double, loads)) {
    guarded(call, [&] {
        integrate_loads(*object_of<Space>(space), SPAN(sources), SPAN(fluxes), SPAN(loads));
    });
}

DUCTFEM_EXPORT void ductfem_integrate_uniform_load(Call* call, Handle* space, OUT(double, load)) {
    guarded(call, [&] { integrate_uniform_load(*object_of<Space>(space), SPAN(load)); });
}

DUCTFEM_EXPORT void ductfem_integrate_swirl_load(Call* call, Handle* space, OUT(double, load)) {
    guarded(call, [&] { integrate_swirl_load(*object_of<Space>(space), SPAN(load)); });
}

DUCTFEM_EXPORT void ductfem_integrate_energies(Call* call, Handle* space, IN(double, v),
                                               IN(double, stream), OUT(double, integrals)) {
    guarded(call, [&] {
        integrate_energies(*object_of<Space>(space), SPAN(v), SPAN(stream), SPAN(integrals));
    });
}

DUCTFEM_EXPORT void ductfem_integrate_wall_fluxes(Call* call, Handle* space, IN(double, stream),
                                                  OUT(double, fluxes)) {
    guarded(call,
            [&] { integrate_wall_fluxes(*object_of<Space>(space), SPAN(stream), SPAN(fluxes)); });
}

DUCTFEM_EXPORT void ductfem_integrate_convection(Call* call, Handle* space, IN(double, fields),
                                                 IN(double, potentials), IN(double, c),
                                                 OUT(double, form), OUT(double, mass)) {
    guarded(call, [&] {
        integrate_convection(*object_of<Space>(space), SPAN(fields), SPAN(potentials), SPAN(c),
                             SPAN(form), SPAN(mass));
    });
}

DUCTFEM_EXPORT void ductfem_local_flux(Call* call, Handle* space, IN(Address, rays), IN(double, f),
                                       IN(double, wall_flux), OUT(Point, flux),
                                       OUT(double, totals)) {
    guarded(call, [&] {
        std::vector<const Rays*> of_groups;
        for (const Handle* handle : SPAN(rays)) of_groups.push_back(object_of<Rays>(handle).get());
        build_local_flux(*object_of<Space>(space), of_groups, SPAN(f), SPAN(wall_flux), SPAN(flux),
                         SPAN(totals));
    });
}

// `stiffness` gets the condensed matrix's diagonal entries for the first two vertices of each
// triangle.
DUCTFEM_EXPORT void ductfem_operator(Call* call, Handle* space, IN(double, mean),
                                     IN(Point, deviator), IN(double, mass),
                                     IN(Index, wall_triangles), IN(double, wall_matrices),
                                     double likeness, OUT(double, stiffness), Handle** matrix) {
    guarded(call, [&] {
        const auto& on = object_of<Space>(space);
        require_size(2 * on->mesh().size(), SPAN(stiffness));
        *matrix = new_handle<Operator>(on,
                                       Coefficients{SPAN(mean), SPAN(deviator), SPAN(mass),
                                                    SPAN(wall_triangles), SPAN(wall_matrices)},
                                       likeness);
        const Operator& built = *object_of<Operator>(*matrix);
        for (Index k = 0; k < stiffness_size; ++k)
            stiffness_data[k] = built.condensed(k / 2)[k % 2 * (on->shared() + 1)];
    });
}

DUCTFEM_EXPORT void ductfem_routes(Call* call, Handle* mesh, IN(Flag, is_wall), Handle** routes) {
    guarded(call, [&] {
        const auto& held = object_of<HeldMesh>(mesh);
        *routes = new_handle<HeldRoutes>(HeldRoutes{held, Routes(held->mesh, SPAN(is_wall))});
    });
}

DUCTFEM_EXPORT void ductfem_balance(Call* call, Handle* routes, IN(double, sources),
                                    IN(double, outflows), OUT(double, values)) {
    guarded(call, [&] {
        const HeldRoutes& routed = *object_of<HeldRoutes>(routes);
        routed.routes.balance(routed.held->mesh, SPAN(sources), SPAN(outflows), SPAN(values));
    });
}

// `count` gets the number of shared unknowns.
DUCTFEM_EXPORT void ductfem_dirichlet_pattern(Call* call, Handle* mesh, Handle* space,
                                              IN(Flag, is_fixed), IN(Index, points),
                                              OUT(Index, count), Handle** pattern) {
    guarded(call, [&] {
        const Space& on = *object_of<Space>(space);
        require_size(1, SPAN(count));
        *pattern = new_handle<Pattern>(dissection_of(object_of<HeldMesh>(mesh), on),
                                       number_dirichlet(on, SPAN(is_fixed), SPAN(points)));
        *count_data = object_of<Pattern>(*pattern)->numbering.count;
    });
}

DUCTFEM_EXPORT void ductfem_stream_pattern(Call* call, Handle* routes, Handle* space,
                                           IN(Flag, is_wall), Handle** pattern) {
    guarded(call, [&] {
        const Space& on = *object_of<Space>(space);
        const HeldRoutes& routed = *object_of<HeldRoutes>(routes);
        *pattern = new_handle<Pattern>(dissection_of(routed.held, on),
                                       number_stream(on, SPAN(is_wall), routed.routes));
    });
}

DUCTFEM_EXPORT void ductfem_solver(Call* call, Handle* matrix, Handle* pattern, Handle** solver) {
    guarded(call, [&] {
        *solver = new_handle<Solver>(object_of<Operator>(matrix), object_of<Pattern>(pattern));
    });
}

DUCTFEM_EXPORT void ductfem_solve(Call* call, Handle* solver, IN(double, loads),
                                  OUT(double, fields)) {
    guarded(call, [&] { object_of<Solver>(solver)->solve(SPAN(loads), SPAN(fields)); });
}

DUCTFEM_EXPORT void ductfem_correct(Call* call, Handle* solver, IN(double, start), IN(double, load),
                                    Index sweeps, OUT(double, field)) {
    guarded(call, [&] {
        object_of<Solver>(solver)->correct(SPAN(start), SPAN(load), sweeps, SPAN(field));
    });
}

DUCTFEM_EXPORT void ductfem_march(Call* call, IN(double, inertia), IN(double, probes),
                                  double settled, IN(double, stations), OUT(double, amounts),
                                  OUT(double, misses), OUT(Index, used)) {
    guarded(call, [&] {
        require_size(1, SPAN(used));
        *used_data = march({SPAN(inertia), SPAN(probes), settled}, SPAN(stations), SPAN(amounts),
                           SPAN(misses));
    });
}
