// A k-d tree, which finds the points near a place.
#pragma once

#include "base/types.h"

namespace ductfem {

class PointTree {
public:
    explicit PointTree(View<Point> points);

    // Return the index of the nearest point, or `none` if there are no points.
    Index nearest(Point place) const;
    // Return the indices of the points that are less than `radius` away.
    std::vector<Index> within(Point place, double radius) const;

private:
    // The entry in the middle of a range splits it, and holds the box round the whole range.
    struct Entry {
        Point point;
        Index index;
        Point low;
        Point high;
    };

    void build(Index begin, Index end);
    double square_to_box(Index begin, Index end, Point place) const;
    template <class Visit>
    void search(Index begin, Index end, Point place, const double& square,
                const Visit& visit) const;

    std::vector<Entry> entries_;
};

// Return the indices of a subset in which no two points are nearer than the smaller spacing.
std::vector<Index> well_spaced(View<Point> points, View<double> spacing);

}  // namespace ductfem
