#include "fem/solver.h"

#include "base/parallel.h"

namespace ductfem {
namespace {

// Each part at this depth is one task, with everything below it.
constexpr Index task_depth = 4;

// Return the row of a front that holds the unknown of this rank.
Index row_in(const Pattern::Unknowns& front, Index rank) {
    if (rank < front.first_pivot + front.pivots) return rank - front.first_pivot;
    return front.pivots +
           (std::lower_bound(front.rest.begin(), front.rest.end(), rank) - front.rest.begin());
}

// Return a triangle's matrix with a further row and column for each bridge that crosses it.
std::vector<double> with_bridges(const double* matrix, Index shared, View<BridgeLink> links) {
    const Index size = shared + std::ssize(links);
    std::vector<double> whole(size * size);
    for (Index i = 0; i < shared; ++i) std::copy_n(matrix + i * shared, shared, &whole[i * size]);
    for (Index i = shared; i < size; ++i) {
        const BridgeLink& link = links[i - shared];
        for (Index j = 0; j <= i; ++j) {
            whole[i * size + j] = whole[j * size + i] =
                link.at_second * whole[size + j] + link.at_third * whole[2 * size + j];
        }
    }
    return whole;
}

}  // namespace

Solver::Solver(std::shared_ptr<const Operator> matrix, std::shared_ptr<const Pattern> pattern)
    : matrix_(std::move(matrix)), pattern_(std::move(pattern)), factors_(pattern_->fronts.size()) {
    const Space& space = matrix_->space();
    require(pattern_->numbering.shared == space.shared(), "The unknowns belong to another space.");
    require_size(space.mesh().size(), pattern_->dissection->order);
    const std::vector<Dissection::Part>& parts = pattern_->dissection->parts;
    std::vector<Front> finished(parts.size());
    for (Index depth = task_depth; depth >= 0; --depth) {
        std::vector<Index> level = indices(std::ssize(parts));
        std::erase_if(level, [&](Index part) { return parts[part].depth != depth; });
        run_tasks(std::ssize(level), pattern_->operations / 4,
                  [&](Index k) { finished[level[k]] = factorise(level[k], finished); });
    }
}

Front Solver::factorise(Index part, std::vector<Front>& finished) {
    const Dissection::Part& place = pattern_->dissection->parts[part];
    const auto take = [&](Index half) {
        if (half == none) return Front();
        return place.depth < task_depth ? std::move(finished[half]) : factorise(half, finished);
    };
    const Front first = take(place.first_half), second = take(place.second_half);
    Front front(pattern_->fronts[part].size(), pattern_->fronts[part].pivots);
    if (place.first_half == none) {
        assemble_triangles(part, front);
    } else {
        add_half(part, place.first_half, first, front);
        add_half(part, place.second_half, second, front);
    }
    front.eliminate();
    factors_[part] = std::move(front.factor);
    return front;
}

void Solver::assemble_triangles(Index part, Front& front) const {
    struct Entry {
        Index row;  // in the front
        Index function;
        double sign;
    };
    const Numbering& numbering = pattern_->numbering;
    const Dissection::Part& leaf = pattern_->dissection->parts[part];
    std::vector<Index> unknowns;
    std::vector<Entry> entries;
    for (Index position = leaf.begin; position < leaf.end; ++position) {
        const Index triangle = pattern_->dissection->order[position];
        numbering.unknowns_of(triangle, unknowns);
        const Index size = std::ssize(unknowns);
        entries.clear();
        for (Index k = 0; k < size; ++k) {
            if (unknowns[k] == none) continue;
            const double sign =
                k < numbering.shared ? numbering.sign[triangle * numbering.shared + k] : 1;
            entries.push_back(
                {row_in(pattern_->fronts[part], pattern_->rank[unknowns[k]]), k, sign});
        }
        std::sort(entries.begin(), entries.end(), [](const Entry& a, const Entry& b) {
            return std::pair(a.row, a.function) < std::pair(b.row, b.function);
        });
        const double* matrix = matrix_->condensed(triangle);
        std::vector<double> extended;
        if (size > numbering.shared) {
            extended = with_bridges(matrix, numbering.shared, numbering.links_of(triangle));
            matrix = extended.data();
        }
        // Two vertices on a sealed wall are one unknown, so their coupling counts on the diagonal
        // twice.
        auto first = entries.begin();
        for (const Entry& one : entries) {
            while (first->row < one.row) ++first;
            double* const row = front.from_diagonal(one.row);
            const double* const values = matrix + one.function * size;
            for (auto other = first; other != entries.end(); ++other)
                row[other->row - one.row] += one.sign * other->sign * values[other->function];
        }
    }
}

void Solver::add_half(Index part, Index half, const Front& below, Front& front) const {
    const Pattern::Unknowns& unknowns = pattern_->fronts[part];
    std::vector<Index> rows;
    rows.reserve(pattern_->fronts[half].rest.size());
    auto later = unknowns.rest.begin();
    for (const Index rank : pattern_->fronts[half].rest) {
        const bool is_pivot = rank < unknowns.first_pivot + unknowns.pivots;
        while (!is_pivot && *later < rank) ++later;
        rows.push_back(is_pivot ? rank - unknowns.first_pivot
                                : unknowns.pivots + (later - unknowns.rest.begin()));
    }
    for (Index i = 0; i < std::ssize(rows); ++i) {
        double* const row = front.from_diagonal(rows[i]);
        const double* const values = below.schur_row(i);
        for (Index j = i; j < std::ssize(rows); ++j) row[rows[j] - rows[i]] += values[j - i];
    }
}

std::vector<double> Solver::solve_shared(View<double> loads) const {
    const std::vector<Pattern::Unknowns>& fronts = pattern_->fronts;
    std::vector<double> by_unknown = pattern_->numbering.gather(loads), x(by_unknown.size()), local;
    for (Index k = 0; k < std::ssize(x); ++k) x[pattern_->rank[k]] = by_unknown[k];
    const auto substitute = [&](Index part, void (*kernel)(PivotRows, double*), bool changes_rest) {
        const auto& [first_pivot, pivots, rest] = fronts[part];
        if (pivots == 0) return;
        local.assign(factors_[part].width(), 0);
        std::copy_n(&x[first_pivot], pivots, local.begin());
        for (Index k = 0; k < std::ssize(rest); ++k) local[pivots + k] = x[rest[k]];
        kernel(factors_[part].pivot_rows(), local.data());
        std::copy_n(local.begin(), pivots, &x[first_pivot]);
        for (Index k = 0; changes_rest && k < std::ssize(rest); ++k) x[rest[k]] = local[pivots + k];
    };
    for (Index part = 0; part < std::ssize(fronts); ++part)
        substitute(part, kernels().forward, true);
    for (Index part = std::ssize(fronts) - 1; part >= 0; --part)
        substitute(part, kernels().backward, false);
    for (Index k = 0; k < std::ssize(x); ++k) by_unknown[k] = x[pattern_->rank[k]];
    return pattern_->numbering.scatter(by_unknown);
}

void Solver::solve(View<double> loads, std::span<double> fields) const {
    const Index size = matrix_->space().functions(), count = matrix_->space().count_fields(loads);
    require_size(count * size, fields);
    for (Index k = 0; k < count; ++k) {
        const std::span<double> field = fields.subspan(k * size, size);
        matrix_->recover(solve_shared(matrix_->condense(loads.subspan(k * size, size), field)),
                         field);
    }
}

void Solver::correct(View<double> start, View<double> load, Index sweeps,
                     std::span<double> field) const {
    const Index shared = matrix_->space().shared(), triangles = matrix_->space().mesh().size();
    require_size(3 * triangles, start);
    const std::vector<double> condensed = matrix_->condense(load, field);
    std::vector<double> values(condensed.size());
    for (Index t = 0; t < triangles; ++t) std::copy_n(&start[3 * t], 3, &values[t * shared]);
    for (Index sweep = 0; sweep < sweeps; ++sweep) {
        std::vector<double> residual = condensed;
        for (Index t = 0; t < triangles; ++t) {
            const double* const matrix = matrix_->condensed(t);
            for (Index j = 0; j < (sweep == 0 ? 3 : shared); ++j) {
                const double value = values[t * shared + j];
                for (Index i = 0; i < shared; ++i)
                    residual[t * shared + i] -= matrix[j * shared + i] * value;
            }
        }
        const std::vector<double> change = solve_shared(residual);
        for (Index k = 0; k < std::ssize(values); ++k) values[k] += change[k];
    }
    matrix_->recover(values, field);
}

}  // namespace ductfem
