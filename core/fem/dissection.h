// Nested dissection: bisect a mesh recursively, each time across few edges.
#pragma once

#include "mesh/mesh.h"

namespace ductfem {

struct Dissection {
    // A part has the triangles order[begin] to order[end − 1].
    struct Part {
        Index begin;
        Index end;
        Index first_half = none;
        Index second_half = none;
        Index parent = none;
        Index depth = 0;
    };

    explicit Dissection(const Mesh& mesh);

    std::vector<Index> order;
    std::vector<Part> parts;  // each comes after its halves
};

}  // namespace ductfem
