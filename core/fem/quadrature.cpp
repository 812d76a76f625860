#include "fem/quadrature.h"

#include <array>

#include "fem/triangle_map.h"

namespace ductfem {
namespace {

// Return one part of a field at a batch's points, as (triangle, point).
Matrix at_points(const Batch& batch, const double* field, const Matrix& part) {
    Matrix values(batch.size(), batch.table.points());
    multiply(batch.size(), field + batch.first_function, batch.table.functions(), part, values);
    return values;
}

// Call visit(row, point, map) at every point of a batch.
template <class Visit>
void for_each_point(const Mesh& mesh, const Batch& batch, const Visit& visit) {
    TriangleMap map(mesh, batch.table);
    const Index points = batch.table.points();
    for (Index row = 0; row < batch.size(); ++row) {
        map.move_to(batch.triangles[row]);
        for (Index k = 0; k < points; ++k) visit(row, k, map[k]);
    }
}

Index flat_index(const Batch& batch, Index row, Index point) {
    return batch.first_point + row * batch.table.points() + point;
}

bool is_straight(const Mesh& mesh, const Batch& batch) {
    return std::none_of(batch.triangles.begin(), batch.triangles.end(),
                        [&](Index triangle) { return mesh.is_curved(triangle); });
}

// Accumulates the loads of one batch.
class BatchLoad {
public:
    BatchLoad(const Mesh& mesh, const Batch& batch)
        : mesh_(mesh), batch_(batch), sum_(batch.size(), batch.table.functions()) {}

    // Add ∫fφ, where f = source(index of the point).
    template <class Source>
    void add_source(const Source& source) {
        Matrix weighted(batch_.size(), batch_.table.points());
        for_each_point(mesh_, batch_, [&](Index row, Index k, const Mapped& map) {
            weighted[row][k] =
                source(flat_index(batch_, row, k)) * map.determinant() * batch_.table.weight[k];
        });
        add(weighted, batch_.table.by_point().value);
    }

    // Add ∫F·∇φ, where F = flux(index of the point, map).
    template <class Flux>
    void add_flux(const Flux& flux) {
        Matrix by_xi(batch_.size(), batch_.table.points()),
            by_eta(batch_.size(), batch_.table.points());
        for_each_point(mesh_, batch_, [&](Index row, Index k, const Mapped& map) {
            const Point weighted = batch_.table.weight[k] * flux(flat_index(batch_, row, k), map);
            by_xi[row][k] = cross(weighted, map.d_eta);
            by_eta[row][k] = cross(map.d_xi, weighted);
        });
        add(by_xi, batch_.table.by_point().d_xi);
        add(by_eta, batch_.table.by_point().d_eta);
    }

    // Add the table's `straight_loads`, with the factors that a triangle's edges a and b give.
    template <class Factors>
    void add_straight(const Factors& factors) {
        Matrix amounts(batch_.size(), 4);
        for (Index row = 0; row < batch_.size(); ++row) {
            const Index side = 3 * batch_.triangles[row];
            std::ranges::copy(factors(mesh_.chord(side), -mesh_.chord(side + 2)), amounts[row]);
        }
        add(amounts, batch_.table.straight_loads());
    }

    void write(double* load) const {
        const Table& table = batch_.table;
        for (Index row = 0; row < batch_.size(); ++row) {
            std::rotate_copy(sum_[row], sum_[row] + table.interior(), sum_[row] + table.functions(),
                             load + batch_.first_function + row * table.functions());
        }
    }

private:
    void add(const Matrix& weighted, const Matrix& part) {
        multiply(batch_.size(), weighted[0], weighted.width(), part, sum_, true);
    }

    const Mesh& mesh_;
    const Batch& batch_;
    Matrix sum_;
};

}  // namespace

void evaluate_maps(const Space& space, std::span<Point> offsets, std::span<double> determinants) {
    require_size_or_empty(space.points(), offsets, determinants);
    space.for_each_batch(1, [&](const Batch& batch) {
        for_each_point(space.mesh(), batch, [&](Index row, Index k, const Mapped& map) {
            if (!offsets.empty()) offsets[flat_index(batch, row, k)] = map.offset;
            if (!determinants.empty()) determinants[flat_index(batch, row, k)] = map.determinant();
        });
    });
}

void evaluate_fields(const Space& space, View<double> fields, std::span<double> values,
                     std::span<Point> gradients) {
    const Index count = space.count_fields(fields);
    require_size_or_empty(count * space.points(), values, gradients);
    space.for_each_batch(2 * count, [&](const Batch& batch) {
        const Table::Parts& parts = batch.table.by_function;
        for (Index number = 0; number < count; ++number) {
            const double* const field = &fields[number * space.functions()];
            const Index start = number * space.points();
            if (!values.empty()) {
                const Matrix v = at_points(batch, field, parts.value);
                for (Index row = 0; row < batch.size(); ++row)
                    std::copy_n(v[row], batch.table.points(),
                                &values[start + flat_index(batch, row, 0)]);
            }
            if (gradients.empty()) continue;
            const Matrix d_xi = at_points(batch, field, parts.d_xi),
                         d_eta = at_points(batch, field, parts.d_eta);
            for_each_point(space.mesh(), batch, [&](Index row, Index k, const Mapped& map) {
                gradients[start + flat_index(batch, row, k)] =
                    gradient(map, d_xi[row][k], d_eta[row][k]);
            });
        }
    });
}

void integrate_loads(const Space& space, View<double> sources, View<Point> fluxes,
                     std::span<double> loads) {
    const Index count = space.count_fields(loads);
    require_size_or_empty(count * space.points(), sources, fluxes);
    space.for_each_batch(2 * count, [&](const Batch& batch) {
        for (Index number = 0; number < count; ++number) {
            const Index start = number * space.points();
            BatchLoad load(space.mesh(), batch);
            if (!sources.empty())
                load.add_source([&](Index point) { return sources[start + point]; });
            if (!fluxes.empty())
                load.add_flux([&](Index point, const Mapped&) { return fluxes[start + point]; });
            load.write(&loads[number * space.functions()]);
        }
    });
}

void integrate_uniform_load(const Space& space, std::span<double> load) {
    require_size(space.functions(), load);
    space.for_each_batch(1, [&](const Batch& batch) {
        BatchLoad sum(space.mesh(), batch);
        if (is_straight(space.mesh(), batch)) {
            sum.add_straight([](Point a, Point b) { return std::array{cross(a, b)}; });
        } else {
            sum.add_source([](Index) { return 1.0; });
        }
        sum.write(load.data());
    });
}

void integrate_swirl_load(const Space& space, std::span<double> load) {
    require_size(space.functions(), load);
    space.for_each_batch(2, [&](const Batch& batch) {
        BatchLoad sum(space.mesh(), batch);
        if (is_straight(space.mesh(), batch)) {
            sum.add_straight(
                [](Point a, Point b) { return std::array{0.0, dot(a, a), dot(a, b), dot(b, b)}; });
        } else {
            sum.add_flux([](Index, const Mapped& map) { return 0.5 * turned_left(map.offset); });
        }
        sum.write(load.data());
    });
}

void integrate_energies(const Space& space, View<double> v, View<double> stream,
                        std::span<double> integrals) {
    const Index triangles = space.mesh().size();
    require_size(space.functions(), v, stream);
    require_size(3 * triangles, integrals);
    space.for_each_batch(5, [&](const Batch& batch) {
        const Table::Parts& parts = batch.table.by_function;
        const Matrix value = at_points(batch, v.data(), parts.value);
        const Matrix v_xi = at_points(batch, v.data(), parts.d_xi),
                     v_eta = at_points(batch, v.data(), parts.d_eta);
        const Matrix s_xi = at_points(batch, stream.data(), parts.d_xi),
                     s_eta = at_points(batch, stream.data(), parts.d_eta);
        TriangleMap maps(space.mesh(), batch.table);
        for (Index row = 0; row < batch.size(); ++row) {
            const Index triangle = batch.triangles[row];
            maps.move_to(triangle);
            double primal = 0, dual = 0, gap = 0;
            for (Index k = 0; k < batch.table.points(); ++k) {
                const Mapped map = maps[k];
                const Point slope = gradient(map, v_xi[row][k], v_eta[row][k]);
                const Point stress =
                    -turned_left(gradient(map, s_xi[row][k], s_eta[row][k])) - 0.5 * map.offset;
                const double weight = batch.table.weight[k] * map.determinant();
                primal += weight * (2 * value[row][k] - dot(slope, slope));
                dual += weight * dot(stress, stress);
                gap += weight * dot(stress - slope, stress - slope);
            }
            integrals[triangle] = primal;
            integrals[triangles + triangle] = dual;
            integrals[2 * triangles + triangle] = gap;
        }
    });
}

void integrate_wall_fluxes(const Space& space, View<double> stream, std::span<double> fluxes) {
    const Mesh& mesh = space.mesh();
    require_size(space.functions(), stream);
    require_size(mesh.layout.curves(), fluxes);
    space.for_each_batch(0, [&](const Batch& batch) {
        for (Index row = 0; row < batch.size(); ++row) {
            const double* const psi = &stream[batch.first_function + row * batch.table.functions()];
            for (Index edge = 0, triangle = batch.triangles[row]; edge < 3; ++edge) {
                if (!mesh.is_boundary(3 * triangle + edge)) continue;
                const Index curve = mesh.tail[3 * triangle + edge];
                // The triangle's own source leaves through the edge that faces its first vertex.
                const double own = edge == 1 ? mesh.chord_area(triangle) : 0;
                fluxes[curve] =
                    psi[edge] - psi[(edge + 1) % 3] + own + mesh.layout.curve(curve).sliver_area();
            }
        }
    });
}

}  // namespace ductfem
