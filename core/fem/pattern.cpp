#include "fem/pattern.h"

namespace ductfem {

Pattern::Pattern(std::shared_ptr<const Dissection> dissection, Numbering numbering)
    : dissection(std::move(dissection)),
      numbering(std::move(numbering)),
      fronts(this->dissection->parts.size()) {
    rank_unknowns();
    list_fronts();
}

void Pattern::rank_unknowns() {
    const std::vector<Dissection::Part>& parts = dissection->parts;
    std::vector<Index> owner(numbering.count, none), unknowns;
    for (Index leaf = 0; leaf < std::ssize(parts); ++leaf) {
        if (parts[leaf].first_half != none) continue;
        for (Index position = parts[leaf].begin; position < parts[leaf].end; ++position) {
            numbering.unknowns_of(dissection->order[position], unknowns);
            for (const Index unknown : unknowns) {
                if (unknown == none) continue;
                Index& part = owner[unknown];
                if (part == none) part = leaf;
                while (parts[part].end <= position) part = parts[part].parent;
            }
        }
    }
    for (const Index part : owner) {
        require(part != none, "An unknown belongs to no triangle.");
        ++fronts[part].pivots;
    }
    std::vector<Index> next;
    Index total = 0;
    for (Unknowns& front : fronts) {
        next.push_back(front.first_pivot = total);
        total += front.pivots;
    }
    for (const Index part : owner) rank.push_back(next[part]++);
}

void Pattern::list_fronts() {
    std::vector<Index> unknowns, ranks, last_leaf(numbering.count, none);
    for (Index k = 0; k < std::ssize(fronts); ++k) {
        const Dissection::Part& part = dissection->parts[k];
        Unknowns& front = fronts[k];
        const Index first_later = front.first_pivot + front.pivots;
        ranks.clear();
        if (part.first_half != none) {
            const std::vector<Index>&one = fronts[part.first_half].rest,
                  &other = fronts[part.second_half].rest;
            std::set_union(one.begin(), one.end(), other.begin(), other.end(),
                           std::back_inserter(ranks));
        } else {
            for (Index position = part.begin; position < part.end; ++position) {
                numbering.unknowns_of(dissection->order[position], unknowns);
                for (const Index unknown : unknowns) {
                    if (unknown == none || rank[unknown] < first_later || last_leaf[unknown] == k)
                        continue;
                    last_leaf[unknown] = k;
                    ranks.push_back(rank[unknown]);
                }
            }
            std::sort(ranks.begin(), ranks.end());
        }
        front.rest.assign(std::lower_bound(ranks.begin(), ranks.end(), first_later), ranks.end());
        operations += static_cast<double>(front.size() * front.size() * (front.pivots + 10));
    }
}

}  // namespace ductfem
