// A conforming mesh of triangles, whose boundary edges may be curved.
#pragma once

#include "mesh/layout.h"
#include "mesh/sides.h"

namespace ductfem {

// Boundary curve i starts at node i, and is exactly one side. A triangle with a singular vertex has
// it first.
struct Mesh {
    Layout layout;
    std::vector<Index> tail;           // of each side
    std::vector<Index> opposite;       // each side's twin; a boundary side is its own twin
    std::vector<Index> boundary_side;  // of each curve

    Index size() const { return sides() / 3; }
    Index sides() const { return std::ssize(tail); }
    Index head(Index side) const { return tail[next_side(side)]; }
    const Node& node(Index side) const { return layout.nodes[tail[side]]; }
    Point point(Index side) const { return node(side).at; }
    Point chord(Index side) const { return point(next_side(side)) - point(side); }
    bool is_boundary(Index side) const { return opposite[side] == side; }
    double chord_area(Index triangle) const {
        return cross(chord(3 * triangle), chord(3 * triangle + 1)) / 2;
    }
    // Return a side's bend, which is empty if the side is straight.
    View<Point> bend(Index side) const {
        return is_boundary(side) ? layout.curve(tail[side]).bend : View<Point>();
    }

    bool is_curved(Index triangle) const {
        return !bend(3 * triangle).empty() || !bend(3 * triangle + 1).empty() ||
               !bend(3 * triangle + 2).empty();
    }
};

// Return the constrained Delaunay triangulation of a layout's chords and inner points. The layout
// is repaired if its chords cross.
Mesh triangulate(Layout layout);

}  // namespace ductfem
