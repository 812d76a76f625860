#include "mesh/improve.h"

#include <algorithm>

#include "mesh/quality.h"

namespace ductfem {
namespace {

// In a Delaunay triangulation, a path along longest edges ends at one that faces no wider angle.
constexpr double wide_angle = radians(121);
// A triangle is thin if its height above a side is less than this fraction of that side.
constexpr double thin = 0.25;
// New points stay apart by this fraction of the pieces into which they split their edges.
constexpr double room_share = 0.8;
constexpr double shortest_edge = 1e-14;
constexpr int most_rounds = 120, most_thin_layers = 12;

// Chooses the new points of one round.
class Splitter {
public:
    Splitter(const Mesh& mesh, const SideMeasures& measures)
        : mesh_(mesh), length_(measures.length), facing_(measures.facing_between_chords) {}

    // Add a point for each of these sides to `layout`, which is the mesh's own.
    void split(View<Index> wanted, Layout& layout) const {
        std::vector<Node> inner;
        std::vector<double> spacing;
        std::vector<Split> proposals;
        for (const Index side : sides_to_split(wanted)) {
            const Node &tail = mesh_.node(side), &head = mesh_.node(next_side(side));
            const double length = length_[side];
            const double near = std::min({tail.clearance, head.clearance + length, 4.0});
            const double far = std::min({head.clearance, tail.clearance + length, 4.0});
            // The clearance grows linearly with distance, so a balanced split is at its geometric
            // mean.
            const double near_root = std::sqrt(near + 1e-300), far_root = std::sqrt(far + 1e-300);
            const double balanced = std::clamp(near_root / (near_root + far_root), 1e-3, 1 - 1e-3);
            const double t = tail.is_singular() || head.is_singular() ? 0.5 : balanced;
            if (mesh_.is_boundary(side)) {
                proposals.push_back({mesh_.tail[side], t});
                continue;
            }
            const double clearance = std::min(near + t * length, far + (1 - t) * length);
            inner.push_back({tail.at + t * mesh_.chord(side), clearance});
            spacing.push_back(room_share * std::min(std::min(t, 1 - t) * length, clearance));
        }
        std::vector<Split> splits = wall_splits(proposals);
        layout.add_spaced(inner, spacing);
        layout.split(std::move(splits));
    }

private:
    double height_above(Index side) const { return 2 * mesh_.chord_area(side / 3) / length_[side]; }
    bool is_thin(Index side) const { return height_above(side) < thin * length_[side]; }

    // Return the longer of the other two sides of a side's triangle.
    Index diagonal(Index side) const {
        return length_[next_side(side)] > length_[previous_side(side)] ? next_side(side)
                                                                       : previous_side(side);
    }

    Index longest_beside(Index side) const {
        return length_[diagonal(side)] > length_[side] ? diagonal(side) : side;
    }

    // For each inner side that runs close along a boundary side, return the longest such wall. It
    // is better to split the wall than to put a point very close to it.
    std::vector<Index> walls_alongside() const {
        std::vector<Index> walls(mesh_.sides(), none);
        for (const Index wall : mesh_.boundary_side) {
            double depth = 0;
            Index side = wall;
            for (int layer = 0; layer < most_thin_layers; ++layer) {
                depth += height_above(side);
                const Index across = diagonal(side);
                if (!(depth < thin * length_[across]) || mesh_.is_boundary(across) ||
                    length_[wall] <= 0.5 * length_[across])
                    break;
                side = mesh_.opposite[across];
                if (walls[side] == none || length_[wall] > length_[walls[side]])
                    walls[side] = walls[across] = wall;
            }
        }
        return walls;
    }

    // Replace each side whose new point would crowd an old one by a longer side nearby, or by a
    // wall.
    std::vector<Index> sides_to_split(View<Index> wanted) const {
        const std::vector<Index> walls = walls_alongside();
        const auto onward = [&](Index side) {
            if (walls[side] != none) return walls[side];
            const Index twin = mesh_.opposite[side];
            if (twin == side) return side;
            Index longer = facing_[side] > wide_angle ? longest_beside(twin) : side;
            if (facing_[twin] > wide_angle) longer = longest_beside(side);
            return length_[longer] > length_[side] ? longer : side;
        };
        std::vector<Flag> is_visited(mesh_.sides());
        std::vector<Index> sides;
        for (Index side : wanted) {
            while (!is_visited[side]) {
                is_visited[side] = 1;
                if (onward(side) == side) sides.push_back(std::min(side, mesh_.opposite[side]));
                side = onward(side);
            }
        }
        std::sort(sides.begin(), sides.end());
        sides.erase(std::unique(sides.begin(), sides.end()), sides.end());
        return sides;
    }

    // Points that face each other across a gap give right angles instead of flat ones. So a split
    // is moved opposite an existing point, or else the far wall is split opposite it.
    std::vector<Split> wall_splits(std::vector<Split> splits) const {
        std::vector<Index> far_wall(mesh_.layout.curves(), none);
        for (auto& [curve, t] : splits) {
            const Index side = mesh_.boundary_side[curve];
            const bool is_wide = facing_[side] > wide_angle;
            if (!is_thin(side) && !is_wide) continue;
            const Curve wall = mesh_.layout.curve(curve);
            const Point apex = mesh_.point(previous_side(side));
            const double foot = wall.parameter_nearest(apex);
            const bool is_clear =
                std::min(foot, 1 - foot) * length_[side] > 0.2 * norm(wall.at(foot) - apex);
            const Index far = diagonal(mesh_.opposite[diagonal(side)]);
            if (is_clear && (is_wide || std::abs(foot - 0.5) < 0.35)) {
                t = foot;
            } else if (mesh_.is_boundary(far) && far / 3 != side / 3 && is_thin(far)) {
                far_wall[curve] = mesh_.tail[far];
            }
        }
        // Of two walls that both want to split the other, the first one leads.
        const auto follows = [&](Index curve) {
            const Index far = far_wall[curve];
            return far != none && far_wall[far] != none &&
                   mesh_.boundary_side[far] < mesh_.boundary_side[curve];
        };
        std::erase_if(splits, [&](const Split& split) { return follows(split.curve); });
        std::vector<Flag> is_split(far_wall.size());
        for (const Split& split : splits) is_split[split.curve] = 1;
        for (const auto [curve, t] : std::vector(splits)) {
            const Index far = far_wall[curve];
            if (far == none || is_split[far]) continue;
            const double far_t =
                mesh_.layout.curve(far).parameter_nearest(mesh_.layout.curve(curve).at(t));
            if (!(std::abs(far_t - 0.5) < 0.5 - 0.3 * std::min(t, 1 - t))) continue;
            splits.push_back({far, far_t});
            is_split[far] = 1;
        }
        return splits;
    }

    const Mesh& mesh_;
    View<double> length_;
    View<double> facing_;
};

}  // namespace

Mesh improve(Layout layout, Index most) {
    for (int round = 1;; ++round) {
        Mesh mesh = triangulate(std::move(layout));
        const SideMeasures measures(mesh);
        spread_clearance(mesh, measures);
        std::vector<Index> wanted = invalid_sides(mesh, measures);
        const auto shortest = std::min_element(wanted.begin(), wanted.end(), [&](Index a, Index b) {
            return measures.length[a] < measures.length[b];
        });
        if (!wanted.empty() &&
            (measures.length[*shortest] < shortest_edge || round == most_rounds)) {
            throw Error(Fault::meshing, "A detail is too fine to mesh.", mesh.point(*shortest));
        }
        if (mesh.size() < most && round <= most_rounds / 2) {
            for (Index side = 0; side < mesh.sides(); ++side) {
                if (measures.length[side] > 100 * shortest_edge && is_coarse(mesh, measures, side))
                    wanted.push_back(side);
            }
        }
        if (wanted.empty()) return mesh;
        if (mesh.size() > 2 * most) throw Error(Fault::meshing, "The mesh has too many triangles.");
        Splitter(mesh, measures).split(wanted, mesh.layout);
        layout = std::move(mesh.layout);
    }
}

}  // namespace ductfem
