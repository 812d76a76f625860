#include "fem/gluing.h"

namespace ductfem {

Gluing::Gluing(const Mesh& mesh, View<Flag> is_apart)
    : boundary_side_(mesh.boundary_side), opposite_(mesh.opposite) {
    const Layout& layout = mesh.layout;
    require_size(layout.curves(), is_apart);
    std::vector<Flag> is_glued(layout.curves());
    for (Index curve = 0; curve < layout.curves(); ++curve) {
        const Edge& edge = layout.edges[curve];
        is_glued[curve] = edge.is_interface && !is_apart[curve] && !is_apart[edge.other_face];
        if (is_glued[curve]) opposite_[boundary_side_[curve]] = boundary_side_[edge.other_face];
    }
    point_ = layout.leaders_across(is_glued);
}

}  // namespace ductfem
