#include "fem/convection.h"

#include "fem/triangle_map.h"

namespace ductfem {
namespace {

constexpr Index points_at_once = 32;

// Sums the form one triangle at a time. Its matrices have a row for each point.
class ConvectionSum {
public:
    ConvectionSum(const Table& table, Index count)
        : table_(table),
          count_(count),
          width_(padded(count)),
          coefficients_(table.functions(), 2 * width_),
          value_(points_at_once, count),
          d_xi_(points_at_once, 2 * width_),
          d_eta_(points_at_once, 2 * width_),
          tests_(points_at_once, count),
          products_(points_at_once, (count + 1) * width_),
          carriers_(3, count),
          carried_(count + 1, 3) {}

    // Each field's coefficients for this triangle begin at its pointer, plus a multiple of
    // `stride`.
    void load(const double* fields, const double* potentials, Index stride) {
        for (Index k = 0; k < count_; ++k) {
            for (Index function = 0; function < table_.functions(); ++function) {
                coefficients_[function][k] = fields[k * stride + function];
                coefficients_[function][width_ + k] = potentials[k * stride + function];
            }
        }
    }

    // Add to sum[i][j · width + k]. The block after the last j has the mass.
    void add(const TriangleMap& maps, const double* c, Matrix& sum) {
        for (Index first = 0; first < table_.points(); first += points_at_once) {
            const Index points = std::min(points_at_once, table_.points() - first);
            evaluate(table_.by_function.value, first, points, value_);
            evaluate(table_.by_function.d_xi, first, points, d_xi_);
            evaluate(table_.by_function.d_eta, first, points, d_eta_);
            for (Index row = 0; row < points; ++row)
                multiply_out(row, maps[first + row], table_.weight[first + row], c[first + row]);
            kernels().multiply({count_, sum.width(), points, tests_[0], 1, width_, products_[0],
                                products_.width(), sum[0], sum.width(), true});
        }
    }

private:
    void evaluate(const Matrix& part, Index first, Index points, Matrix& result) const {
        kernels().multiply({points, result.width(), part.rows(), part[0] + first, 1, part.width(),
                            coefficients_[0], coefficients_.width(), result[0], result.width()});
    }

    // ∇φ·∇ψ is the metric of the map, applied to their derivatives by ξ and η.
    void multiply_out(Index row, const Mapped& map, double weight, double c) {
        const auto combine = kernels().combine;
        const double scale = c / (map.determinant() * map.determinant());
        const double aa = scale * dot(map.d_xi, map.d_xi), ab = scale * dot(map.d_xi, map.d_eta),
                     bb = scale * dot(map.d_eta, map.d_eta);
        combine(width_, weight * map.determinant(), value_[row], 0, value_[row], tests_[row]);
        std::copy_n(value_[row], width_, carriers_[0]);
        combine(width_, bb, d_xi_[row] + width_, -ab, d_eta_[row] + width_, carriers_[1]);
        combine(width_, -ab, d_xi_[row] + width_, aa, d_eta_[row] + width_, carriers_[2]);
        for (Index j = 0; j < count_; ++j) {
            carried_[j][0] = value_[row][j];
            carried_[j][1] = d_xi_[row][j];
            carried_[j][2] = d_eta_[row][j];
        }
        carried_[count_][0] = 1;
        kernels().multiply({count_ + 1, width_, 3, carried_[0], carried_.width(), 1, carriers_[0],
                            width_, products_[row], width_});
    }

    const Table& table_;
    Index count_;
    Index width_;
    Matrix coefficients_;  // (function, field and then potential)
    Matrix value_, d_xi_, d_eta_, tests_, products_, carriers_, carried_;
};

}  // namespace

void integrate_convection(const Space& space, View<double> fields, View<double> potentials,
                          View<double> c, std::span<double> form, std::span<double> mass) {
    const Index count = space.count_fields(fields), width = padded(count);
    require(count > 0, "There are no fields.");
    require_size(std::ssize(fields), potentials);
    require_size(space.points(), c);
    require_size(count * count * count, form);
    require_size(count * count, mass);
    Matrix sum(count, (count + 1) * width);
    // With no passes the batches run in turn on this thread, as they must to add to one sum.
    space.for_each_batch(0, [&](const Batch& batch) {
        ConvectionSum adder(batch.table, count);
        TriangleMap maps(space.mesh(), batch.table);
        for (Index row = 0; row < batch.size(); ++row) {
            const Index first = batch.first_function + row * batch.table.functions();
            maps.move_to(batch.triangles[row]);
            adder.load(&fields[first], &potentials[first], space.functions());
            adder.add(maps, &c[batch.first_point + row * batch.table.points()], sum);
        }
    });
    for (Index i = 0; i < count; ++i) {
        for (Index j = 0; j < count; ++j) {
            mass[j * count + i] = sum[i][count * width + j];
            for (Index k = 0; k < count; ++k)
                form[(j * count + k) * count + i] = sum[i][j * width + k];
        }
    }
}

}  // namespace ductfem
