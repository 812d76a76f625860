#include "fem/routes.h"

#include <algorithm>
#include <tuple>

#include "base/disjoint_sets.h"

namespace ductfem {

Routes::Routes(const Mesh& mesh, View<Flag> is_wall)
    : gluing_(mesh, is_wall), exit_(mesh.size(), none) {
    const auto reach = [&](Index side) {
        if (exit_[side / 3] != none) return;
        exit_[side / 3] = side;
        order_.push_back(side / 3);
    };
    for (Index curve = 0; curve < mesh.layout.curves(); ++curve) {
        if (is_wall[curve]) reach(mesh.boundary_side[curve]);
    }
    for (Index next = 0; next < std::ssize(order_); ++next) {
        for (Index edge = 0; edge < 3; ++edge) reach(gluing_.opposite(3 * order_[next] + edge));
    }
    if (const auto lost = std::find(exit_.begin(), exit_.end(), none); lost != exit_.end()) {
        const Index side = 3 * (lost - exit_.begin());
        throw Error(Fault::no_wall, "A passage has no wall.",
                    (mesh.point(side) + mesh.point(side + 1) + mesh.point(side + 2)) / 3);
    }
    if (mesh.layout.edges.back().loop > 0) add_bridges(mesh, is_wall);
}

// Join the loops by the shortest chains, at sides where the trees of two loops meet.
void Routes::add_bridges(const Mesh& mesh, View<Flag> is_wall) {
    const auto loop_at = [&](Index side) { return mesh.layout.edges[mesh.tail[side]].loop; };
    std::vector<Index> loop(mesh.size()), distance(mesh.size());
    for (const Index triangle : order_) {
        const Index exit = exit_[triangle], parent = gluing_.opposite(exit) / 3;
        loop[triangle] = gluing_.is_boundary(exit) ? loop_at(exit) : loop[parent];
        distance[triangle] = distance[parent] + 1;
    }
    std::vector<std::tuple<Index, Index, Index>> meetings;
    for (Index side = 0; side < mesh.sides(); ++side) {
        const Index across = gluing_.opposite(side) / 3;
        const Index beyond =
            gluing_.is_boundary(side) && is_wall[mesh.tail[side]] ? loop_at(side) : loop[across];
        if (beyond != loop[side / 3])
            meetings.emplace_back(distance[side / 3] + distance[across], side, beyond);
    }
    std::sort(meetings.begin(), meetings.end());
    DisjointSets joined(mesh.layout.edges.back().loop + 1);
    for (const auto& [length, side, beyond] : meetings) {
        if (!joined.join(loop[side / 3], beyond)) continue;
        add_chain(side, 1);
        if (!gluing_.is_boundary(side)) add_chain(gluing_.opposite(side), -1);
        ++bridges;
    }
    std::stable_sort(links.begin(), links.end(), [](const BridgeLink& a, const BridgeLink& b) {
        return a.triangle < b.triangle;
    });
}

// Carry the flux `sign` from where it enters at a side to the nearest wall.
void Routes::add_chain(Index side, double sign) {
    while (true) {
        const Index exit = exit_[side / 3];
        const auto outflow = [&](Index edge) {
            return (exit % 3 == edge ? sign : 0) - (side % 3 == edge ? sign : 0);
        };
        links.push_back({side / 3, bridges, outflow(0), -outflow(2)});
        if (gluing_.is_boundary(exit)) return;
        side = gluing_.opposite(exit);
    }
}

void Routes::balance(const Mesh& mesh, View<double> sources, View<double> outflows,
                     std::span<double> values) const {
    require_size(mesh.size(), sources);
    require_size(mesh.sides(), values);
    require_size_or_empty(mesh.layout.curves(), outflows);
    std::vector<double> carried(sources.begin(), sources.end()), outflow(mesh.sides());
    for (Index curve = 0; curve < std::ssize(outflows); ++curve) {
        carried[mesh.boundary_side[curve] / 3] += outflows[curve];
        outflow[mesh.boundary_side[curve]] += outflows[curve];
    }
    for (Index k = std::ssize(order_) - 1; k >= 0; --k) {
        const Index triangle = order_[k];
        const Index exit = exit_[triangle];
        outflow[exit] -= carried[triangle];
        if (gluing_.is_boundary(exit)) continue;
        outflow[gluing_.opposite(exit)] += carried[triangle];
        carried[gluing_.opposite(exit) / 3] += carried[triangle];
    }
    for (Index side = 0; side < mesh.sides(); side += 3) {
        values[side] = 0;
        values[side + 1] = outflow[side];
        values[side + 2] = -outflow[side + 2];
    }
}

}  // namespace ductfem
