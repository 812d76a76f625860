#include "fem/dissection.h"

#include <algorithm>

namespace ductfem {
namespace {

constexpr Index largest_leaf = 5;
// A cut may miss the middle by this fraction of the triangles, to pass through a narrow place.
constexpr double off_middle = 0.2;
constexpr int directions = 4;

class Dissector {
public:
    explicit Dissector(const Mesh& mesh)
        : mesh_(mesh), place_(mesh.size(), none), is_later_(mesh.size()) {
        for (int k = 0; k < directions; ++k) {
            const Point axis = direction(pi * k / directions);
            std::vector<std::pair<double, Index>> keys;
            keys.reserve(mesh.size());
            for (Index t = 0; t < mesh.size(); ++t) {
                keys.emplace_back(
                    dot(axis, mesh.point(3 * t) + mesh.point(3 * t + 1) + mesh.point(3 * t + 2)),
                    t);
            }
            std::sort(keys.begin(), keys.end());
            std::vector<Index>& order = orders.emplace_back();
            for (const auto& key : keys) order.push_back(key.second);
        }
    }

    // Add the part that has this range of every order, after its halves, and return its index.
    Index add_part(Index begin, Index end, Index depth) {
        Dissection::Part part = {.begin = begin, .end = end, .depth = depth};
        if (end - begin > largest_leaf) {
            const Index middle = bisect(begin, end);
            part.first_half = add_part(begin, middle, depth + 1);
            part.second_half = add_part(middle, end, depth + 1);
            parts[part.first_half].parent = parts[part.second_half].parent = std::ssize(parts);
        }
        parts.push_back(part);
        return std::ssize(parts) - 1;
    }

    std::vector<std::vector<Index>> orders;  // the triangles of each part, sorted in each direction
    std::vector<Dissection::Part> parts;

private:
    struct Cut {
        double cost = infinity;
        Index count = 0;  // of the triangles before it
    };

    Cut best_cut(View<Index> triangles) {
        const Index size = std::ssize(triangles);
        for (Index k = 0; k < size; ++k) place_[triangles[k]] = k;
        Cut best;
        Index crossed = 0;
        for (Index k = 0; k < size; ++k) {
            const double off = std::abs(static_cast<double>(k) / static_cast<double>(size) - 0.5);
            const double cost = (static_cast<double>(crossed) + 0.5) * (1 + off);
            if (off <= off_middle && cost < best.cost) best = {cost, k};
            for (Index side = 3 * triangles[k]; side < 3 * triangles[k] + 3; ++side) {
                const Index beyond = place_[mesh_.opposite[side] / 3];
                crossed += static_cast<Index>(beyond > k) -
                           static_cast<Index>(beyond != none && beyond < k);
            }
        }
        return best;
    }

    // Put the two halves one after the other in every order, and return where the second begins.
    Index bisect(Index begin, Index end) {
        Cut best;
        View<Index> chosen;
        for (const std::vector<Index>& order : orders) {
            const View<Index> triangles = View<Index>(order).subspan(begin, end - begin);
            if (const Cut cut = best_cut(triangles); cut.cost < best.cost) {
                best = cut;
                chosen = triangles;
            }
        }
        for (Index k = 0; k < end - begin; ++k) {
            is_later_[chosen[k]] = k >= best.count;
            place_[chosen[k]] = none;
        }
        for (std::vector<Index>& order : orders) {
            std::stable_partition(order.begin() + begin, order.begin() + end,
                                  [&](Index t) { return !is_later_[t]; });
        }
        return begin + best.count;
    }

    const Mesh& mesh_;
    std::vector<Index> place_;  // each triangle's position in the part that is being cut
    std::vector<Flag> is_later_;
};

}  // namespace

Dissection::Dissection(const Mesh& mesh) {
    Dissector dissector(mesh);
    dissector.add_part(0, mesh.size(), 0);
    order = std::move(dissector.orders.front());
    parts = std::move(dissector.parts);
}

}  // namespace ductfem
