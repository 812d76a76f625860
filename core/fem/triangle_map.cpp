#include "fem/triangle_map.h"

namespace ductfem {

void TriangleMap::move_to(Index triangle) {
    a_ = mesh_.chord(3 * triangle);
    b_ = -mesh_.chord(3 * triangle + 2);
    is_curved_ = false;
    for (Index edge = 0; edge < 3; ++edge) {
        const View<Point> bend = mesh_.bend(3 * triangle + edge);
        if (bend.empty()) continue;
        require(std::ssize(bend) <= Table::bend_terms, "A curve's degree is too high.");
        for (const auto part : {&Table::Parts::value, &Table::Parts::d_xi, &Table::Parts::d_eta}) {
            const Matrix& basis = table_.bend_basis(edge).*part;
            Matrix& sum = bend_.*part;
            if (sum.rows() == 0) sum = Matrix(2, table_.points());
            kernels().multiply({2, sum.width(), std::ssize(bend), &bend.front().x, 1, 2, basis[0],
                                basis.width(), sum[0], sum.width(), is_curved_});
        }
        is_curved_ = true;
    }
}

}  // namespace ductfem
