// The C interface to meshes.
#include "interface/held_mesh.h"
#include "interface/interface.h"
#include "mesh/generate.h"
#include "mesh/mapping.h"
#include "mesh/sizing.h"

using namespace ductfem;

// Each array has an entry for each curve of an outline, or for the joint at its start. `to_apex` is
// the length of the tip beyond a cut, and is infinite for any other curve. `detail` is 1 to resolve
// every corner, and 2 to follow the tips of thin solids.
DUCTFEM_EXPORT void ductfem_mesh_generate(Call* call, IN(Point, start), IN(Point, bends),
                                          IN(Index, loop), IN(Index, other_face),
                                          IN(Flag, is_interface), IN(double, to_apex),
                                          IN(double, angle), IN(double, exponent),
                                          IN(double, curvature_jump), Index degree, double tol,
                                          double budget, double hydraulic_diameter, double slack,
                                          Index detail, Index most, Handle** mesh) {
    guarded(call, [&] {
        require_size(start_size, SPAN(loop), SPAN(other_face), SPAN(is_interface), SPAN(to_apex),
                     SPAN(angle), SPAN(exponent));
        std::vector<Node> nodes;
        std::vector<Edge> edges;
        for (Index k = 0; k < start_size; ++k) {
            require(to_apex_data[k] >= 0 && angle_data[k] >= 0 && angle_data[k] <= 2 * pi,
                    "A joint is not valid.");
            nodes.push_back(
                {start_data[k], to_apex_data[k], infinity, exponent_data[k], angle_data[k]});
            edges.push_back({.loop = loop_data[k],
                             .origin = k,
                             .other_face = other_face_data[k],
                             .is_interface = is_interface_data[k] != 0});
        }
        Layout layout(std::move(nodes), std::move(edges), SPAN(bends));
        const MeshSettings settings = {hydraulic_diameter, slack, detail == 2, most};
        size_joints(layout, SPAN(curvature_jump), {degree, tol, budget, detail == 1}, settings);
        std::vector<Point> flattened;
        Mesh result = generate(std::move(layout), settings, flattened);
        *mesh = new_handle<HeldMesh>(std::move(result), std::move(flattened));
    });
}

DUCTFEM_EXPORT void ductfem_mesh_refine(Call* call, Handle* mesh, IN(Index, to_shorten),
                                        IN(Index, to_quarter), Index most, Handle** finer) {
    guarded(call, [&] {
        const HeldMesh& held = *object_of<HeldMesh>(mesh);
        *finer = new_handle<HeldMesh>(refine(held.mesh, SPAN(to_shorten), SPAN(to_quarter), most),
                                      held.flattened);
    });
}

// Set the numbers of points, triangles, boundary curves and flattened tips.
DUCTFEM_EXPORT void ductfem_mesh_sizes(Call* call, Handle* mesh, OUT(Index, sizes)) {
    guarded(call, [&] {
        const HeldMesh& held = *object_of<HeldMesh>(mesh);
        const Layout& layout = held.mesh.layout;
        const auto counts = {Index{std::ssize(layout.nodes)}, held.mesh.size(), layout.curves(),
                             Index{std::ssize(held.flattened)}};
        require_size(sizes_size, counts);
        std::copy(counts.begin(), counts.end(), sizes_data);
    });
}

// A triangle's `kind` is 1 if it is at a corner, plus 2 if it is curved. `exponent` gets the lowest
// exponent of any fan.
DUCTFEM_EXPORT void ductfem_mesh_triangles(Call* call, Handle* mesh, OUT(Point, points),
                                           OUT(Flag, is_singular), OUT(Index, tail),
                                           OUT(Index, opposite), OUT(Index, kind),
                                           OUT(double, chord_areas), OUT(double, exponent)) {
    guarded(call, [&] {
        const Mesh& source = object_of<HeldMesh>(mesh)->mesh;
        require_size(std::ssize(source.layout.nodes), SPAN(points), SPAN(is_singular));
        require_size(source.sides(), SPAN(tail), SPAN(opposite));
        require_size(source.size(), SPAN(kind), SPAN(chord_areas));
        require_size(1, SPAN(exponent));
        *exponent_data = source.layout.lowest_exponent();
        for (Index k = 0; k < points_size; ++k) {
            points_data[k] = source.layout.nodes[k].at;
            is_singular_data[k] = source.layout.nodes[k].is_singular();
        }
        for (Index k = 0; k < kind_size; ++k) {
            kind_data[k] =
                (source.node(3 * k).is_singular() ? 1 : 0) + (source.is_curved(k) ? 2 : 0);
            chord_areas_data[k] = source.chord_area(k);
        }
        std::copy(source.tail.begin(), source.tail.end(), tail_data);
        std::copy(source.opposite.begin(), source.opposite.end(), opposite_data);
    });
}

DUCTFEM_EXPORT void ductfem_mesh_boundary(Call* call, Handle* mesh, OUT(Point, end),
                                          OUT(Point, bends), OUT(Index, origin), OUT(double, moved),
                                          OUT(Index, side), OUT(Point, flattened)) {
    guarded(call, [&] {
        const HeldMesh& held = *object_of<HeldMesh>(mesh);
        const Layout& layout = held.mesh.layout;
        require_size(layout.curves(), SPAN(end), SPAN(origin), SPAN(moved), SPAN(side));
        require_size(bends_size, layout.bends());
        require_size(flattened_size, held.flattened);
        for (Index k = 0; k < layout.curves(); ++k) {
            end_data[k] = layout.curve(k).end;
            origin_data[k] = layout.edges[k].origin;
            moved_data[k] = layout.edges[k].moved;
            side_data[k] = held.mesh.boundary_side[k];
        }
        std::copy(layout.bends().begin(), layout.bends().end(), bends_data);
        std::copy(held.flattened.begin(), held.flattened.end(), flattened_data);
    });
}

// Set the offset and its two derivatives at one point of each of these triangles.
DUCTFEM_EXPORT void ductfem_mesh_map(Call* call, Handle* mesh, IN(Index, triangles), IN(double, xi),
                                     IN(double, eta), OUT(Point, maps)) {
    guarded(call, [&] {
        const Mesh& source = object_of<HeldMesh>(mesh)->mesh;
        require_indices(SPAN(triangles), source.size());
        require_size(triangles_size, SPAN(xi), SPAN(eta));
        require_size(3 * triangles_size, SPAN(maps));
        for (Index k = 0; k < triangles_size; ++k) {
            const Mapped map = map_point(source, triangles_data[k], xi_data[k], eta_data[k]);
            maps_data[k] = map.offset;
            maps_data[triangles_size + k] = map.d_xi;
            maps_data[2 * triangles_size + k] = map.d_eta;
        }
    });
}
