// A constrained Delaunay triangulation, built by inserting points and flipping edges (Lawson;
// Sloan).
#pragma once

#include "mesh/sides.h"

namespace ductfem {

// Three far points are added after the given ones, so that every point lies inside a triangle.
class Delaunay {
public:
    explicit Delaunay(std::vector<Point> points);

    // Insert the points from `begin` to `end`. One that repeats an earlier point is left out.
    void insert(Index begin, Index end);
    // Make the line between two points an edge that is never flipped. Return false if it passes
    // through another point or crosses such an edge.
    bool constrain(Index from, Index to);
    // Return the side that runs between two points, or `none`.
    Index side_between(Index from, Index to) const;
    // Mark the triangles that can be reached from these without crossing a constrained edge.
    std::vector<Flag> region_of(std::vector<Index> triangles) const;

    const std::vector<Index>& tails() const { return tail_; }
    const std::vector<Index>& twins() const { return twin_; }

private:
    Point at_tail(Index side) const { return points_[tail_[side]]; }
    Index head(Index side) const { return tail_[next_side(side)]; }
    void link(Index side, Index twin);
    Index add_triangle(Index a, Index b, Index c);
    Index locate(Point point);
    void insert_point(Index point);
    void flip(Index side);
    void restore_delaunay();
    bool find_crossed_edges(Index from, Index to,
                            std::vector<std::pair<Index, Index>>& crossed) const;

    std::vector<Point> points_;
    std::vector<Index> tail_;
    std::vector<Index> twin_;
    std::vector<Flag> is_constrained_;
    std::vector<Index> side_from_;  // one side that leaves each point
    std::vector<Index> doubtful_;   // the sides that may need a flip
    Index recent_side_ = 0;
    std::uint32_t random_state_ = 1;
};

}  // namespace ductfem
