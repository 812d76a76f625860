#include "fem/numbering.h"

#include "base/disjoint_sets.h"
#include "fem/gluing.h"

namespace ductfem {
namespace {

// Give numbers to the edges, after the `count` that the points have used.
Numbering with_edges(const Space& space, const Gluing& gluing, View<Index> of_point, Index count,
                     View<Flag> is_fixed) {
    const Mesh& mesh = space.mesh();
    const Index per_edge = space.shared() / 3 - 1;
    Numbering numbering;
    numbering.shared = space.shared();
    numbering.first_link.assign(mesh.size() + 1, 0);
    numbering.number.reserve(mesh.size() * space.shared());
    std::vector<Index> first_of_side(mesh.sides(), none);
    for (Index triangle = 0; triangle < mesh.size(); ++triangle) {
        for (Index vertex = 0; vertex < 3; ++vertex) {
            numbering.number.push_back(of_point[gluing.point(mesh.tail[3 * triangle + vertex])]);
            numbering.sign.push_back(1);
        }
        for (Index side = 3 * triangle; side < 3 * triangle + 3; ++side) {
            Index& first = first_of_side[std::min(side, gluing.opposite(side))];
            if (first == none && !(gluing.is_boundary(side) && is_fixed[mesh.tail[side]])) {
                first = count;
                count += per_edge;
            }
            // An odd function changes sign with the direction of its edge. The edges of a corner
            // element that meet at its corner both run outwards.
            const bool is_spoke = side % 3 != 1 && mesh.node(3 * triangle).is_singular();
            const bool is_reversed =
                !is_spoke && gluing.point(mesh.tail[side]) > gluing.point(mesh.head(side));
            for (Index k = 0; k < per_edge; ++k) {
                numbering.number.push_back(first == none ? none : first + k);
                numbering.sign.push_back(is_reversed && k % 2 == 1 ? -1 : 1);
            }
        }
    }
    numbering.count = numbering.first_bridge = count;
    return numbering;
}

}  // namespace

void Numbering::unknowns_of(Index triangle, std::vector<Index>& unknowns) const {
    unknowns.assign(number.begin() + triangle * shared, number.begin() + (triangle + 1) * shared);
    for (const BridgeLink& link : links_of(triangle))
        unknowns.push_back(first_bridge + link.bridge);
}

std::vector<double> Numbering::gather(View<double> loads) const {
    std::vector<double> sums(count);
    for (Index k = 0; k < std::ssize(number); ++k) {
        if (number[k] != none) sums[number[k]] += sign[k] * loads[k];
    }
    for (const auto& [triangle, bridge, at_second, at_third] : links) {
        sums[first_bridge + bridge] +=
            at_second * loads[triangle * shared + 1] + at_third * loads[triangle * shared + 2];
    }
    return sums;
}

std::vector<double> Numbering::scatter(View<double> values) const {
    std::vector<double> local(number.size());
    for (Index k = 0; k < std::ssize(number); ++k) {
        if (number[k] != none) local[k] = sign[k] * values[number[k]];
    }
    if (!is_stream) return local;
    // Each triangle keeps ψ relative to its first vertex, so that its derivatives do not cancel.
    for (Index first = 0; first < std::ssize(number); first += shared) {
        for (const Index vertex : {2, 1, 0}) local[first + vertex] -= local[first];
    }
    for (const auto& [triangle, bridge, at_second, at_third] : links) {
        local[triangle * shared + 1] += at_second * values[first_bridge + bridge];
        local[triangle * shared + 2] += at_third * values[first_bridge + bridge];
    }
    return local;
}

Numbering number_dirichlet(const Space& space, View<Flag> is_fixed, View<Index> fixed_points) {
    const Layout& layout = space.mesh().layout;
    const Gluing gluing(space.mesh(), is_fixed);
    require_indices(fixed_points, std::ssize(layout.nodes));
    std::vector<Index> of_point(layout.nodes.size());
    const auto fix = [&](Index node) { of_point[gluing.point(node)] = none; };
    for (const Index point : fixed_points) fix(point);
    for (Index curve = 0; curve < layout.curves(); ++curve) {
        if (!is_fixed[curve]) continue;
        fix(curve);
        fix(layout.edges[curve].following);
    }
    Index count = 0;
    for (Index point = 0; point < std::ssize(of_point); ++point) {
        const bool is_unknown = of_point[point] != none && gluing.point(point) == point;
        of_point[point] = is_unknown ? count++ : none;
    }
    return with_edges(space, gluing, of_point, count, is_fixed);
}

Numbering number_stream(const Space& space, View<Flag> is_wall, const Routes& routes) {
    const Mesh& mesh = space.mesh();
    const Gluing gluing(mesh, is_wall);
    const Index points = std::ssize(mesh.layout.nodes);
    DisjointSets level(points), passages(points);
    std::vector<Flag> is_sealed;
    for (Index curve = 0; curve < mesh.layout.curves(); ++curve) {
        is_sealed.push_back(!is_wall[curve] && !gluing.is_glued(curve));
        if (is_sealed[curve]) level.join(curve, mesh.layout.edges[curve].following);
        level.join(curve, gluing.point(curve));
        passages.join(curve, gluing.point(curve));
    }
    for (Index side = 0; side < mesh.sides(); ++side)
        passages.join(mesh.tail[side], mesh.head(side));
    std::vector<Index> of_point(points, none);
    Index count = 0;
    for (Index point = 0; point < points; ++point) {
        if (passages.find(point) != point)
            of_point[point] = level.find(point) == point ? count++ : of_point[level.find(point)];
    }
    Numbering numbering = with_edges(space, gluing, of_point, count, is_sealed);
    numbering.is_stream = true;
    numbering.count += routes.bridges;
    numbering.links = routes.links;
    for (const BridgeLink& link : routes.links) ++numbering.first_link[link.triangle + 1];
    std::partial_sum(numbering.first_link.begin(), numbering.first_link.end(),
                     numbering.first_link.begin());
    return numbering;
}

}  // namespace ductfem
