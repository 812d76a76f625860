// The C interface to curves and to searches.
#include <array>

#include "geometry/box_tree.h"
#include "geometry/loops.h"
#include "geometry/point_tree.h"
#include "geometry/suspects.h"
#include "geometry/winding.h"
#include "interface/interface.h"

using namespace ductfem;

#define CURVES IN(Point, start), IN(Point, end), IN(Point, bends)
#define GIVEN_CURVES Curves(SPAN(start), SPAN(end), SPAN(bends))

namespace {

// A search for pairs stops after about this many, so that a tangle cannot fill the memory.
constexpr std::size_t most_per_search = 300'000;

}  // namespace

// Evaluate the curves at t, which has a row for each curve or one row for all. `what` is 0 for the
// points, 1 for the tangents, and 2 for the offsets from the starts.
DUCTFEM_EXPORT void ductfem_curves_at(Call* call, CURVES, IN(double, t), Index what,
                                      OUT(Point, result)) {
    guarded(call, [&] {
        const Curves curves = GIVEN_CURVES;
        const Index samples = curves.size() > 0 ? result_size / curves.size() : 0;
        require_size(curves.size() * samples, SPAN(result));
        require(result_size == 0 || t_size == samples || t_size == result_size,
                "t has the wrong size.");
        const auto evaluate = std::array{&Curve::at, &Curve::tangent, &Curve::offset}.at(what);
        for (Index k = 0; k < curves.size(); ++k) {
            const Curve curve = curves[k];
            const double* const row = t_data + (t_size == samples ? 0 : k * samples);
            for (Index j = 0; j < samples; ++j)
                result_data[k * samples + j] = (curve.*evaluate)(row[j]);
        }
    });
}

DUCTFEM_EXPORT void ductfem_curves_end_frames(Call* call, CURVES, OUT(Point, headings),
                                              OUT(double, curvatures)) {
    guarded(call, [&] {
        const Curves curves = GIVEN_CURVES;
        require_size(2 * curves.size(), SPAN(headings), SPAN(curvatures));
        for (Index k = 0; k < 2 * curves.size(); ++k) {
            headings_data[k] = curves[k / 2].heading(k % 2 == 0 ? 0 : 1);
            curvatures_data[k] = curves[k / 2].curvature(k % 2 == 0 ? 0 : 1);
        }
    });
}

// `what` is 0 for the lengths, 1 for the sags, 2 for the leans, and 3 for the slivers' areas.
DUCTFEM_EXPORT void ductfem_curves_measure(Call* call, CURVES, Index what, OUT(double, result)) {
    guarded(call, [&] {
        const Curves curves = GIVEN_CURVES;
        require_size(curves.size(), SPAN(result));
        const auto measure =
            std::array{&Curve::length, &Curve::sag, &Curve::lean, &Curve::sliver_area}.at(what);
        for (Index k = 0; k < curves.size(); ++k) result_data[k] = (curves[k].*measure)();
    });
}

DUCTFEM_EXPORT void ductfem_curves_parameters(Call* call, CURVES, IN(Point, points), Index nearest,
                                              OUT(double, t)) {
    guarded(call, [&] {
        const Curves curves = GIVEN_CURVES;
        require_size(curves.size(), SPAN(points), SPAN(t));
        const auto find = nearest ? &Curve::parameter_nearest : &Curve::parameter_above;
        for (Index k = 0; k < curves.size(); ++k) t_data[k] = (curves[k].*find)(points_data[k]);
    });
}

DUCTFEM_EXPORT void ductfem_curves_bends_between(Call* call, CURVES, IN(double, low),
                                                 IN(double, high), OUT(Point, parts)) {
    guarded(call, [&] {
        const Curves curves = GIVEN_CURVES;
        require_size(curves.size(), SPAN(low), SPAN(high));
        require_size(bends_size, SPAN(parts));
        for (Index k = 0; k < curves.size(); ++k) {
            curves[k].bend_between(low_data[k], high_data[k],
                                   SPAN(parts).subspan(k * curves.terms(), curves.terms()));
        }
    });
}

// Set the lower left and the upper right corner of the tight box round all the curves.
DUCTFEM_EXPORT void ductfem_curves_box(Call* call, CURVES, OUT(Point, box)) {
    guarded(call, [&] {
        const Curves curves = GIVEN_CURVES;
        require_size(2, SPAN(box));
        Point low = {infinity, infinity}, high = -low;
        for (Index k = 0; k < curves.size(); ++k) {
            low = {std::min(low.x, -curves[k].reach({-1, 0})),
                   std::min(low.y, -curves[k].reach({0, -1}))};
            high = {std::max(high.x, curves[k].reach({1, 0})),
                    std::max(high.y, curves[k].reach({0, 1}))};
        }
        box_data[0] = low;
        box_data[1] = high;
    });
}

DUCTFEM_EXPORT void ductfem_curves_turns(Call* call, CURVES, IN(Point, points), Handle** list) {
    guarded(call, [&] {
        *list = new_handle<std::vector<Index>>(list_turns(GIVEN_CURVES, SPAN(points)));
    });
}

DUCTFEM_EXPORT void ductfem_loops(Call* call, CURVES, IN(Index, loop), OUT(Index, following),
                                  OUT(Index, preceding), OUT(double, areas)) {
    guarded(call, [&] {
        link_loops(SPAN(loop), SPAN(following), SPAN(preceding));
        measure_loops(GIVEN_CURVES, SPAN(loop), SPAN(areas));
    });
}

DUCTFEM_EXPORT void ductfem_tree_of_hulls(Call* call, IN(Point, hulls), Index corners,
                                          double margin, Handle** tree) {
    guarded(call, [&] { *tree = new_handle<BoxTree>(SPAN(hulls), corners, margin); });
}

DUCTFEM_EXPORT void ductfem_tree_of_curves(Call* call, CURVES, double margin, Handle** tree) {
    guarded(call, [&] { *tree = new_handle<BoxTree>(tree_of_curves(GIVEN_CURVES, margin)); });
}

// List the pairs (point, item) in which the item's box contains the point.
DUCTFEM_EXPORT void ductfem_tree_containing(Call* call, Handle* tree, IN(Point, points),
                                            Handle** list) {
    guarded(call, [&] {
        std::vector<Index> pairs;
        for (Index k = 0; k < points_size; ++k) {
            for (const Index item : object_of<BoxTree>(tree)->containing(points_data[k]))
                pairs.insert(pairs.end(), {k, item});
        }
        *list = new_handle<std::vector<Index>>(std::move(pairs));
    });
}

// List the pairs i < j of overlapping boxes, for i from `first` on. The last number in the list is
// the i at which to go on. If curves are given, the pairs that plainly do not meet are left out,
// and so are those in one `group`. Each pair is followed by 1 if it may meet between its ends, or
// else 0.
DUCTFEM_EXPORT void ductfem_tree_pairs(Call* call, Handle* tree, Index first, CURVES,
                                       IN(Index, following), IN(Index, group), double tolerance,
                                       Handle** list) {
    guarded(call, [&] {
        const BoxTree& boxes = *object_of<BoxTree>(tree);
        require(first >= 0, "An index is out of range.");
        require_size_or_empty(boxes.size(), SPAN(start), SPAN(group));
        require_size(start_size, SPAN(following));
        const Suspects suspects(GIVEN_CURVES, SPAN(following), tolerance);
        std::vector<Index> pairs;
        Index i = first;
        for (std::size_t tested = 0; i < boxes.size() && tested < most_per_search; ++i) {
            for (const Index j : boxes.overlapping_later(i)) {
                ++tested;
                if (group_size > 0 && group_data[i] == group_data[j]) continue;
                const bool may_meet = start_size == 0 || suspects.may_meet_between(i, j);
                if (may_meet || suspects.may_touch_at_an_end(i, j))
                    pairs.insert(pairs.end(), {i, j, may_meet});
            }
        }
        pairs.push_back(i);
        *list = new_handle<std::vector<Index>>(std::move(pairs));
    });
}

DUCTFEM_EXPORT void ductfem_nearest_points(Call* call, IN(Point, targets), IN(Point, points),
                                           OUT(Index, nearest)) {
    guarded(call, [&] {
        require_size(points_size, SPAN(nearest));
        const PointTree tree(SPAN(targets));
        for (Index k = 0; k < points_size; ++k) nearest_data[k] = tree.nearest(points_data[k]);
    });
}
