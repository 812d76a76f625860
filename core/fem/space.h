// Triangles of a mesh, each with a table of shape functions.
//
// A field or a load is one flat array, with a number for each function of each triangle. Values at
// points are one flat array too. Both follow the order of the groups.
#pragma once

#include <functional>

#include "fem/table.h"
#include "mesh/mesh.h"

namespace ductfem {

struct Group {
    std::shared_ptr<const Table> table;
    std::vector<Index> triangles;
};

// Consecutive triangles of one group, which are worked on together.
struct Batch {
    const Table& table;
    View<Index> triangles;
    Index group;
    Index first_function;  // where they begin in a field
    Index first_point;

    Index size() const { return std::ssize(triangles); }
};

class Space {
public:
    Space(std::shared_ptr<const Mesh> mesh, std::vector<Group> groups);

    const Mesh& mesh() const { return *mesh_; }
    const std::vector<Group>& groups() const { return groups_; }
    Index functions() const { return functions_; }
    Index points() const { return points_; }
    // Return how many functions each triangle shares with its neighbours.
    Index shared() const { return groups_.empty() ? 3 : groups_.front().table->shared; }
    // Return how many fields an array holds.
    Index count_fields(View<double> fields) const;
    // Refuse a space that does not have each of the mesh's triangles exactly once.
    void require_whole() const;

    // Call `work` for each batch, perhaps in parallel. It costs about `passes` evaluations of a
    // field.
    void for_each_batch(Index passes, const std::function<void(const Batch&)>& work) const;

private:
    std::shared_ptr<const Mesh> mesh_;
    std::vector<Group> groups_;
    std::vector<Batch> batches_;
    Index functions_ = 0;
    Index points_ = 0;
    double operations_ = 0;
};

}  // namespace ductfem
