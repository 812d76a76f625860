// Find which items are near each other, with a tree of oriented bounding boxes. Each box is turned
// to follow its contents, so long slanted edges do not overlap needlessly.
#pragma once

#include "base/types.h"
#include "geometry/curve.h"

namespace ductfem {

struct Box {
    Point centre;
    Point axis;  // a unit vector
    Point half;  // half the length and half the width

    bool contains(Point point) const;
    bool overlaps(const Box& other) const;
};

// The tree pairs up neighbours in the list, so searches are quick if those lie near each other.
class BoxTree {
public:
    // Each item is the convex hull of `corners` consecutive points, widened by `margin`.
    BoxTree(View<Point> hulls, Index corners, double margin);

    Index size() const { return std::ssize(levels_.front()); }
    // Each of these returns items in rising order.
    std::vector<Index> containing(Point point) const;
    std::vector<Index> overlapping_later(Index item) const;

private:
    template <class Test>
    void search(Index level, Index node, Index first, const Test& test,
                std::vector<Index>& items) const;

    std::vector<std::vector<Box>> levels_;
};

// Return the tree of curves that are tame, so that each lies within its sag of its chord.
BoxTree tree_of_curves(const Curves& curves, double margin);

}  // namespace ductfem
