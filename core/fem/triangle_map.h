// One triangle's map at all the points of a table.
#pragma once

#include "fem/table.h"
#include "mesh/mapping.h"

namespace ductfem {

class TriangleMap {
public:
    TriangleMap(const Mesh& mesh, const Table& table) : mesh_(mesh), table_(table) {}

    void move_to(Index triangle);

    bool is_curved() const { return is_curved_; }

    Mapped operator[](Index k) const {
        const Point offset = table_.xi[k] * a_ + table_.eta[k] * b_;
        if (!is_curved_) return {offset, a_, b_};
        const auto bent = [k](const Matrix& part) { return Point{part[0][k], part[1][k]}; };
        return {offset + bent(bend_.value), a_ + bent(bend_.d_xi), b_ + bent(bend_.d_eta)};
    }

private:
    const Mesh& mesh_;
    const Table& table_;
    Point a_;
    Point b_;
    bool is_curved_ = false;
    Table::Parts bend_;  // each has a row for x and a row for y
};

// Return the gradient of a field from its derivatives by ξ and η.
inline Point gradient(const Mapped& map, double d_xi, double d_eta) {
    return turned_left((1 / map.determinant()) * (d_eta * map.d_xi - d_xi * map.d_eta));
}

}  // namespace ductfem
