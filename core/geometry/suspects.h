// Rule out the pairs of curves that plainly do not meet, so that few are left for an exact test.
#pragma once

#include "geometry/curve.h"

namespace ductfem {

// Each curve must be tame: it leans from its chord by at most 50°.
class Suspects {
public:
    // following[k] is the curve that is meant to start where curve k ends, or `none`.
    Suspects(const Curves& curves, View<Index> following, double tolerance)
        : curves_(curves), following_(following), tolerance_(tolerance) {}

    // Return whether an end of one curve may lie on the other, apart from their joint.
    bool may_touch_at_an_end(Index i, Index j) const;
    // Return whether the curves may cross or graze anywhere else.
    bool may_meet_between(Index i, Index j) const;

private:
    Curves curves_;
    View<Index> following_;
    double tolerance_;
};

}  // namespace ductfem
