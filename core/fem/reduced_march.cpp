#include "fem/reduced_march.h"

#include <algorithm>

namespace ductfem {
namespace {

// Solve by Gaussian elimination with partial pivoting. Both arguments are overwritten.
void solve_in_place(std::span<double> matrix, std::span<double> x) {
    const Index size = std::ssize(x);
    const auto row = [&](Index i) { return matrix.subspan(i * size, size); };
    for (Index k = 0; k < size; ++k) {
        Index best = k;
        for (Index i = k + 1; i < size; ++i)
            best = std::abs(row(i)[k]) > std::abs(row(best)[k]) ? i : best;
        if (best != k) std::swap_ranges(row(k).begin(), row(k).end(), row(best).begin());
        std::swap(x[k], x[best]);
        for (Index i = k + 1; i < size; ++i) {
            const double factor = row(i)[k] / row(k)[k];
            for (Index j = k + 1; j < size; ++j) row(i)[j] -= factor * row(k)[j];
            x[i] -= factor * x[k];
        }
    }
    for (Index k = size - 1; k >= 0; --k) {
        for (Index j = k + 1; j < size; ++j) x[k] -= row(k)[j] * x[j];
        x[k] /= row(k)[k];
    }
}

double square(View<double> a) { return std::inner_product(a.begin(), a.end(), a.begin(), 0.0); }

double miss_of(View<double> amounts, View<double> probes) {
    const Index count = std::ssize(probes) / std::ssize(amounts);
    double miss = 0;
    for (Index probe = 0; probe < count; ++probe) {
        double sum = 0;
        for (Index j = 1; j < std::ssize(amounts); ++j)
            sum += amounts[j] * probes[j * count + probe];
        miss += std::abs(sum);
    }
    return miss;
}

// `ratio` is this step's length divided by the last one's.
void take_step(View<double> inertia, View<double> before, View<double> now, double step,
               double ratio, std::span<double> next) {
    const Index size = std::ssize(now) - 1;
    const double lead = (1 + 2 * ratio) / (1 + ratio) / step;
    std::vector<double> matrix(size * size), history(now.size());
    for (Index j = 0; j <= size; ++j) {
        const double change = now[j] - before[j], amount = lead * (now[j] + ratio * change);
        history[j] = now[j] + ratio * ratio / (1 + 2 * ratio) * change;
        for (Index k = 0; k < size * size; ++k) matrix[k] += amount * inertia[j * size * size + k];
    }
    next[0] = now[0];
    for (Index i = 0; i < size; ++i) {
        next[i + 1] =
            std::inner_product(history.begin() + 1, history.end(), matrix.begin() + i * size, 0.0);
        matrix[i * size + i] += 1;
    }
    solve_in_place(matrix, next.subspan(1));
}

}  // namespace

Index march(const ReducedEquations& equations, View<double> stations, std::span<double> amounts,
            std::span<double> misses) {
    require(!stations.empty() && amounts.size() >= 2 * stations.size(),
            "There are too few amounts.");
    const Index count = std::ssize(amounts) / std::ssize(stations);
    require_size(std::ssize(stations), misses);
    require_size(count * (count - 1) * (count - 1), equations.inertia);
    const auto at = [&](Index station) {
        return amounts.subspan(std::max<Index>(station, 0) * count, count);
    };
    misses[0] = miss_of(at(0), equations.probes);
    for (Index k = 1; k < std::ssize(stations); ++k) {
        const double step = stations[k] - stations[k - 1];
        const double ratio = k > 1 ? step / (stations[k - 1] - stations[k - 2]) : 0;
        take_step(equations.inertia, at(k - 2), at(k - 1), step, ratio, at(k));
        // The equations only ever dissipate, so any growth is an instability.
        if (!(square(at(k)) <= square(at(k - 1)) * (1 + 1e-6))) return 0;
        misses[k] = miss_of(at(k), equations.probes);
        if (std::max({misses[k], misses[k - 1], misses[std::max<Index>(k - 2, 0)]}) <
            equations.settled)
            return k + 1;
    }
    return 0;
}

}  // namespace ductfem
