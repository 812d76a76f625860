#include "fem/local_flux.h"

#include "fem/triangle_map.h"

namespace ductfem {
namespace {

// Builds the flux of one triangle at a time, by its components along ξ and η.
class TriangleFlux {
public:
    TriangleFlux(const Mesh& mesh, const Table& table, const Rays& rays)
        : mesh_(mesh),
          table_(table),
          rays_(rays),
          map_(mesh, table),
          source_(rays.radii, rays.count),
          carried_(rays.radii, rays.count),
          pieces_(rays.count),
          along_xi_(1, table.points()),
          against_eta_(1, table.points()) {}

    // Set the flux, and return the triangle's whole source.
    double build(Index triangle, const double* f, View<double> wall_flux, Point* flux) {
        map_.move_to(triangle);
        std::fill(pieces_.begin(), pieces_.end(), 0.0);
        for (Index radius = 0, k = 0; radius < rays_.radii; ++radius) {
            for (Index ray = 0; ray < rays_.count; ++ray, ++k) {
                pieces_[ray] += source_[radius][ray] =
                    f[k] * table_.weight[k] * map_[k].determinant();
            }
        }
        const double total = std::accumulate(pieces_.begin(), pieces_.end(), 0.0);
        multiply(rays_.radii, rays_.within.data(), rays_.radii, source_, carried_);
        even_out(1, false);
        if (!wall_flux.empty()) add_wall_flux(triangle, wall_flux);
        for (Index radius = 0, k = 0; radius < rays_.radii; ++radius) {
            const double r = table_.xi[k] + table_.eta[k];
            for (Index ray = 0; ray < rays_.count; ++ray, ++k) {
                const double outward = carried_[radius][ray] / (rays_.t_weight[ray] * r * r);
                const double along_xi = along_xi_[0][k] - outward * table_.xi[k];
                const double along_eta = -against_eta_[0][k] - outward * table_.eta[k];
                const Mapped map = map_[k];
                flux[k] = (1 / map.determinant()) * (along_xi * map.d_xi + along_eta * map.d_eta);
            }
        }
        return total;
    }

private:
    // Take the curl of the stream function that has the uneven part of `pieces_` on this edge.
    void even_out(Index edge, bool add) {
        multiply(1, pieces_.data(), rays_.count, rays_.d_eta[edge], along_xi_, add);
        multiply(1, pieces_.data(), rays_.count, rays_.d_xi[edge], against_eta_, add);
    }

    void add_wall_flux(Index triangle, View<double> wall_flux) {
        for (Index side = 3 * triangle; side < 3 * triangle + 3; ++side) {
            if (mesh_.bend(side).empty()) continue;
            const Curve curve = mesh_.layout.curve(mesh_.tail[side]);
            for (Index ray = 0; ray < rays_.count; ++ray) {
                pieces_[ray] = wall_flux[mesh_.tail[side]] * norm(curve.tangent(rays_.t[ray])) *
                               rays_.t_weight[ray];
            }
            even_out(side % 3, true);
        }
    }

    const Mesh& mesh_;
    const Table& table_;
    const Rays& rays_;
    TriangleMap map_;
    Matrix source_;
    Matrix carried_;
    std::vector<double> pieces_;
    Matrix along_xi_;
    Matrix against_eta_;
};

}  // namespace

Rays::Rays(View<double> within, View<double> t, View<double> t_weight, View<double> d_xi,
           View<double> d_eta)
    : count(std::ssize(t)),
      radii(std::lround(std::sqrt(static_cast<double>(within.size())))),
      within(within.begin(), within.end()),
      t(t.begin(), t.end()),
      t_weight(t_weight.begin(), t_weight.end()) {
    const Index points = radii * count;
    require(points > 0, "There are no rays.");
    require_size(radii * radii, within);
    require_size(count, t_weight);
    require_size(3 * count * points, d_xi, d_eta);
    for (Index edge = 0; edge < 3; ++edge) {
        this->d_xi.emplace_back(d_xi.subspan(edge * count * points, count * points), points);
        this->d_eta.emplace_back(d_eta.subspan(edge * count * points, count * points), points);
    }
}

void build_local_flux(const Space& space, View<const Rays*> rays, View<double> f,
                      View<double> wall_flux, std::span<Point> flux, std::span<double> totals) {
    require_size(std::ssize(space.groups()), rays);
    require_size(space.points(), f, flux);
    require_size(space.mesh().size(), totals);
    require_size_or_empty(space.mesh().layout.curves(), wall_flux);
    space.for_each_batch(2, [&](const Batch& batch) {
        const Rays& of_group = *rays[batch.group];
        require(of_group.radii * of_group.count == batch.table.points(),
                "The rays belong to another rule.");
        TriangleFlux builder(space.mesh(), batch.table, of_group);
        for (Index row = 0; row < batch.size(); ++row) {
            const Index first = batch.first_point + row * batch.table.points();
            totals[batch.triangles[row]] =
                builder.build(batch.triangles[row], &f[first], wall_flux, &flux[first]);
        }
    });
}

}  // namespace ductfem
