#include "fem/operator.h"

#include "dense/front.h"
#include "fem/similarity.h"

namespace ductfem {

Operator::Operator(std::shared_ptr<const Space> space, const Coefficients& coefficients,
                   double likeness)
    : space_(std::move(space)),
      elements_(space_->mesh().size()),
      element_of_(indices(space_->mesh().size())) {
    space_->require_whole();
    require_size_or_empty(space_->points(), coefficients.mean, coefficients.deviator,
                          coefficients.mass);
    if (likeness > 0 && coefficients.are_default()) {
        for (const auto& [table, triangles] : space_->groups()) {
            const std::vector<Index> first = first_similar(space_->mesh(), triangles, likeness);
            for (Index k = 0; k < std::ssize(triangles); ++k)
                element_of_[triangles[k]] = triangles[first[k]];
        }
    }
    space_->for_each_batch(space_->shared(), [&](const Batch& batch) {
        ElementMatrix matrix(space_->mesh(), batch.table, coefficients);
        for (Index row = 0; row < batch.size(); ++row) {
            const Index triangle = batch.triangles[row];
            if (element_of_[triangle] != triangle) continue;
            elements_[triangle] = condense_matrix(
                matrix.of(triangle, batch.first_point + row * batch.table.points()), batch.table);
        }
    });
    add_wall_terms(coefficients);
}

Operator::Element Operator::condense_matrix(const Matrix& matrix, const Table& table) {
    const Index size = table.functions(), shared = table.shared;
    Front front(size, table.interior());
    for (Index i = 0; i < size; ++i) std::copy_n(matrix[i] + i, size - i, front.from_diagonal(i));
    front.eliminate();
    std::vector<double> schur(shared * shared);
    for (Index i = 0; i < shared; ++i) {
        for (Index j = i; j < shared; ++j)
            schur[i * shared + j] = schur[j * shared + i] = front.schur_row(i)[j - i];
    }
    return {std::move(front.factor), std::move(schur)};
}

void Operator::add_wall_terms(const Coefficients& coefficients) {
    const View<Index> triangles = coefficients.wall_triangles;
    const View<double> matrices = coefficients.wall_matrices;
    const Index size = space_->shared() * space_->shared();
    require_indices(triangles, space_->mesh().size());
    require_size(std::ssize(triangles) * size, matrices);
    for (Index k = 0; k < std::ssize(triangles); ++k) {
        std::vector<double>& schur = elements_[triangles[k]].schur;
        for (Index entry = 0; entry < size; ++entry) schur[entry] += matrices[k * size + entry];
    }
}

std::vector<double> Operator::condense(View<double> load, std::span<double> field) const {
    require_size(space_->functions(), load, field);
    const Index shared = space_->shared();
    std::vector<double> result(space_->mesh().size() * shared);
    space_->for_each_batch(1, [&](const Batch& batch) {
        const Index size = batch.table.functions(), interior = batch.table.interior();
        Matrix x(1, size);
        for (Index row = 0; row < batch.size(); ++row) {
            const Index triangle = batch.triangles[row], first = batch.first_function + row * size;
            std::rotate_copy(load.data() + first, load.data() + first + shared,
                             load.data() + first + size, x[0]);
            kernels().forward(elements_[element_of_[triangle]].factor.pivot_rows(), x[0]);
            std::copy_n(x[0], interior, field.data() + first + shared);
            std::copy_n(x[0] + interior, shared, &result[triangle * shared]);
        }
    });
    return result;
}

void Operator::recover(View<double> shared_values, std::span<double> field) const {
    const Index shared = space_->shared();
    require_size(space_->functions(), field);
    space_->for_each_batch(1, [&](const Batch& batch) {
        const Index size = batch.table.functions(), interior = batch.table.interior();
        Matrix x(1, size);
        for (Index row = 0; row < batch.size(); ++row) {
            const Index triangle = batch.triangles[row];
            double* const local = &field[batch.first_function + row * size];
            std::copy_n(local + shared, interior, x[0]);
            std::copy_n(&shared_values[triangle * shared], shared, x[0] + interior);
            kernels().backward(elements_[element_of_[triangle]].factor.pivot_rows(), x[0]);
            std::rotate_copy(x[0], x[0] + interior, x[0] + size, local);
        }
    });
}

}  // namespace ductfem
