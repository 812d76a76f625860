// The symbolic analysis of a multifrontal factorisation. It serves every operator on one space.
#pragma once

#include "fem/dissection.h"
#include "fem/numbering.h"

namespace ductfem {

// Each part of the dissection has one front. An unknown is eliminated in the smallest part that has
// all its triangles, and the unknowns are ranked in that order.
struct Pattern {
    struct Unknowns {
        Index first_pivot = 0;
        Index pivots = 0;
        std::vector<Index> rest;  // the ranks of the front's other unknowns, in rising order

        Index size() const { return pivots + std::ssize(rest); }
    };

    Pattern(std::shared_ptr<const Dissection> dissection, Numbering numbering);

    std::shared_ptr<const Dissection> dissection;
    Numbering numbering;
    std::vector<Index> rank;       // of each unknown
    std::vector<Unknowns> fronts;  // of each part
    double operations = 0;

private:
    void rank_unknowns();
    void list_fronts();
};

}  // namespace ductfem
