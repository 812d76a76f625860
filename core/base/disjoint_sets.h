// Union–find, in which each set is led by its lowest member.
#pragma once

#include <algorithm>

#include "base/types.h"

namespace ductfem {

class DisjointSets {
public:
    explicit DisjointSets(Index count) : leader_(indices(count)) {}

    Index find(Index member) {
        while (leader_[member] != member) member = leader_[member] = leader_[leader_[member]];
        return member;
    }

    // Return false if the two were already in one set.
    bool join(Index a, Index b) {
        a = find(a);
        b = find(b);
        leader_[std::max(a, b)] = std::min(a, b);
        return a != b;
    }

private:
    std::vector<Index> leader_;
};

}  // namespace ductfem
