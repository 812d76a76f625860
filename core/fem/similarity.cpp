#include "fem/similarity.h"

#include <algorithm>
#include <bit>
#include <unordered_map>

namespace ductfem {
namespace {

// A triangle's shape, in coordinates in which its first edge runs from 0 to 1.
class Shape {
public:
    Shape(const Mesh& mesh, Index triangle)
        : mesh_(mesh), first_(3 * triangle), base_(mesh.chord(first_)) {}

    Point apex() const { return -mesh_.chord(first_ + 2) / base_; }
    View<Point> bend(Index edge) const { return mesh_.bend(first_ + edge); }
    Point term(Index edge, Index k) const {
        return k < std::ssize(bend(edge)) ? bend(edge)[k] / base_ : Point{};
    }

    // Similar shapes nearly always have the same key. The offset keeps round numbers off the edges
    // of the cells.
    std::uint64_t key(double cell) const {
        std::uint64_t hash = 0;
        const auto mix = [&](double value) {
            hash = (std::rotl(hash, 29) ^
                    std::bit_cast<std::uint64_t>(std::floor(value / cell + 0.37))) *
                   0x9e3779b97f4a7c15U;
        };
        mix(std::log(apex().y));
        mix(apex().x);
        for (Index edge = 0; edge < 3; ++edge) mix(term(edge, 0).x + term(edge, 0).y);
        return hash;
    }

    bool is_like(const Shape& other, double tolerance) const {
        // A change matters in proportion to the triangle's least height.
        const double height = apex().y / std::max(1.0, norm(apex()));
        if (!(norm(apex() - other.apex()) <= tolerance * apex().y)) return false;
        double change = 0;
        for (Index edge = 0; edge < 3; ++edge) {
            const Index terms = std::max(std::ssize(bend(edge)), std::ssize(other.bend(edge)));
            for (Index k = 0; k < terms; ++k) change += norm(term(edge, k) - other.term(edge, k));
        }
        return change <= tolerance * height;
    }

private:
    const Mesh& mesh_;
    Index first_;
    Point base_;
};

}  // namespace

std::vector<Index> first_similar(const Mesh& mesh, View<Index> triangles, double tolerance) {
    std::unordered_map<std::uint64_t, Index> first_with_key;
    std::vector<Index> first = indices(std::ssize(triangles));
    for (Index& position : first) {
        const Shape shape(mesh, triangles[position]);
        const auto [entry, is_new] =
            first_with_key.try_emplace(shape.key(100 * tolerance), position);
        if (!is_new && shape.is_like(Shape(mesh, triangles[entry->second]), tolerance))
            position = entry->second;
    }
    return first;
}

}  // namespace ductfem
