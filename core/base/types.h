// The array types and the errors that the whole core shares.
#pragma once

#include <cstdint>
#include <exception>
#include <iterator>
#include <limits>
#include <numeric>
#include <span>
#include <vector>

#include "base/point.h"

namespace ductfem {

using Index = std::int64_t;
using Flag = std::uint8_t;

template <class T>
using View = std::span<const T>;

constexpr Index none = -1;
constexpr double epsilon = std::numeric_limits<double>::epsilon();
constexpr double infinity = std::numeric_limits<double>::infinity();
constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

inline std::vector<Index> indices(Index count) {
    std::vector<Index> result(count);
    std::iota(result.begin(), result.end(), 0);
    return result;
}

// Python turns each of these into an exception. The numbers are repeated in
// ductfem/core/library.py.
enum class Fault : std::uint8_t { no_fault, memory, bad_argument, meshing, no_wall };

struct Error : std::exception {
    Error(Fault fault, const char* message, Point place = {not_a_number, not_a_number})
        : fault(fault), message(message), place(place) {}
    const char* what() const noexcept override { return message; }

    Fault fault;
    const char* message;
    Point place;
};

// Refuse arguments that would make the core read or write outside an array.
inline void require(bool condition, const char* message) {
    if (!condition) throw Error(Fault::bad_argument, message);
}

inline void require_indices(View<Index> values, Index count) {
    for (const Index value : values)
        require(value >= 0 && value < count, "An index is out of range.");
}

template <class... Arrays>
void require_size(Index size, const Arrays&... arrays) {
    require(((std::ssize(arrays) == size) && ...), "An array has the wrong size.");
}

template <class... Arrays>
void require_size_or_empty(Index size, const Arrays&... arrays) {
    require(((arrays.empty() || std::ssize(arrays) == size) && ...),
            "An array has the wrong size.");
}

}  // namespace ductfem
