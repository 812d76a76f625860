#include "fem/space.h"

#include "base/parallel.h"

namespace ductfem {
namespace {

// A batch has about this many points, so that its scratch arrays stay in the cache.
constexpr Index points_per_batch = 2000;

}  // namespace

Space::Space(std::shared_ptr<const Mesh> mesh, std::vector<Group> groups)
    : mesh_(std::move(mesh)), groups_(std::move(groups)) {
    for (Index group = 0; group < std::ssize(groups_); ++group) {
        const auto& [table, triangles] = groups_[group];
        require_indices(triangles, mesh_->size());
        require(table->shared == shared(), "The elements differ in degree.");
        const Index step = padded(points_per_batch / table->points() + 1);
        for (Index first = 0; first < std::ssize(triangles); first += step) {
            const Index count = std::min(step, std::ssize(triangles) - first);
            batches_.push_back(
                {*table, View<Index>(triangles).subspan(first, count), group, functions_, points_});
            functions_ += count * table->functions();
            points_ += count * table->points();
            operations_ += static_cast<double>(count * table->points() * table->functions());
        }
    }
}

Index Space::count_fields(View<double> fields) const {
    const Index count = functions_ > 0 ? std::ssize(fields) / functions_ : 0;
    require_size(count * functions_, fields);
    return count;
}

void Space::require_whole() const {
    std::vector<int> uses(mesh_->size());
    for (const Group& group : groups_) {
        for (const Index triangle : group.triangles) ++uses[triangle];
    }
    require(std::count(uses.begin(), uses.end(), 1) == mesh_->size(),
            "The space does not cover the mesh.");
}

void Space::for_each_batch(Index passes, const std::function<void(const Batch&)>& work) const {
    run_tasks(std::ssize(batches_), operations_ * static_cast<double>(passes),
              [&](Index k) { work(batches_[k]); });
}

}  // namespace ductfem
