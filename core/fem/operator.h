// A symmetric problem  −∇·(k∇v) + c v = f,  after static condensation has removed the interior
// functions of each triangle.
#pragma once

#include "fem/element_matrix.h"
#include "fem/space.h"

namespace ductfem {

// A shared array has the shape (triangle, shared function), in the order of the mesh's triangles.
class Operator {
public:
    // With the default coefficients, triangles that are similar to within `likeness` share a
    // matrix.
    Operator(std::shared_ptr<const Space> space, const Coefficients& coefficients, double likeness);

    const Space& space() const { return *space_; }
    // Return a triangle's Schur complement, as a full square matrix without padding.
    const double* condensed(Index triangle) const {
        return elements_[element_of_[triangle]].schur.data();
    }

    // Return a load as a shared array. What `recover` needs of it is put in the interiors of
    // `field`.
    std::vector<double> condense(View<double> load, std::span<double> field) const;
    // Complete a field from its shared values. Its interiors must come from `condense`, or be zero.
    void recover(View<double> shared, std::span<double> field) const;

private:
    struct Element {
        Matrix factor;
        std::vector<double> schur;
    };

    void add_wall_terms(const Coefficients& coefficients);
    static Element condense_matrix(const Matrix& matrix, const Table& table);

    std::shared_ptr<const Space> space_;
    std::vector<Element> elements_;
    std::vector<Index> element_of_;
};

}  // namespace ductfem
