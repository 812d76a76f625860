#include "mesh/sizing.h"

namespace ductfem {
namespace {

// A fan and the grading round it add this many triangles, as measured on jagged outlines.
constexpr Index triangles_per_corner = 16;
// The clearance of a kink, in edge lengths, is about this value divided by |exponent − 1|.
constexpr double kink_per_edge = 5e-3;
// Once a field's jump at a joint is subtracted, the rest has at least this exponent.
constexpr double exponent_at_jump = 0.5;

struct Joint {
    double exponent;
    double curvature_jump;
    double shorter;  // the chords that meet there
    double longer;
    bool is_at_cut;

    // Estimate the error in Q that the joint would cause without corner elements.
    //
    // A singular term c r^a on an element of size h causes an error of about c² h^2a degree^(−4a).
    // The size of the term follows from the mean wall shear, which is D_h/4.
    double error(Index degree, double hydraulic_diameter) const {
        if (is_at_cut) return 0;
        const double size = std::min(longer, hydraulic_diameter), a = std::min(exponent, 8.0);
        const double decay = 1.5 / static_cast<double>(degree * degree);
        const double steepness =
            std::pow(std::min(std::abs(a - 1), 1.0), 2) * std::pow(std::max(a - 1, 1.0), 3 * a);
        const double kink = steepness * std::pow(decay, 2 * a);
        const double bend = std::pow(std::min(curvature_jump * size, 1.0) * decay * decay, 2);
        return std::pow(hydraulic_diameter / 4 * size, 2) * (kink + bend);
    }

    // A slight kink gets ordinary elements, about as large as the edges that meet there.
    double kink_clearance(double tol) const {
        if (curvature_jump > 0 || tol < 1e-7) return 2 * shorter;
        return std::clamp(kink_per_edge / std::max(std::abs(exponent - 1), 1e-9), 2.0, 10.0) *
               shorter;
    }
};

std::vector<Joint> joints_of(const Layout& layout, View<double> curvature_jumps) {
    std::vector<Joint> joints;
    joints.reserve(curvature_jumps.size());
    for (Index k = 0; k < layout.curves(); ++k) {
        const Index before = layout.edges[k].preceding;
        const Node& node = layout.nodes[k];
        const double ahead = norm(layout.curve(k).chord()),
                     behind = norm(layout.curve(before).chord());
        joints.push_back({node.exponent == 0 ? exponent_at_jump : node.exponent, curvature_jumps[k],
                          std::min(ahead, behind), std::max(ahead, behind),
                          std::min(node.clearance, layout.nodes[before].clearance) < infinity});
    }
    return joints;
}

// Mark up to `most` of the worst joints, so that the errors of the rest fit in the budget.
std::vector<Flag> worst_joints(View<double> errors, double budget, Index most) {
    std::vector<Index> order = indices(std::ssize(errors));
    std::stable_sort(order.begin(), order.end(),
                     [&](Index a, Index b) { return errors[a] < errors[b]; });
    std::vector<Flag> is_worst(errors.size());
    double sum = 0;
    for (Index rank = 0; rank < std::ssize(order); ++rank) {
        sum += errors[order[rank]];
        is_worst[order[rank]] = sum > budget && std::ssize(order) - rank <= most;
    }
    return is_worst;
}

}  // namespace

void size_joints(Layout& layout, View<double> curvature_jumps, const Accuracy& accuracy,
                 const MeshSettings& settings) {
    const Index count = layout.curves();
    const double diameter = settings.hydraulic_diameter;
    require_size(count, curvature_jumps);
    const std::vector<Joint> joints = joints_of(layout, curvature_jumps);
    std::vector<double> errors(count);
    for (Index k = 0; k < count; ++k) {
        errors[k] = joints[k].error(accuracy.degree, diameter);
        if (std::isnan(errors[k]))
            throw Error(Fault::meshing, "A joint has no shape.", layout.nodes[k].at);
    }
    const Index most_fans = std::max<Index>(0, settings.most - 2 * count) / triangles_per_corner;
    const std::vector<Flag> is_worst = worst_joints(errors, 0.3 * accuracy.budget, most_fans);
    const double noticeable = 1e-3 * accuracy.budget * diameter / static_cast<double>(count);

    for (Index k = 0; k < count; ++k) {
        const Joint& joint = joints[k];
        Node& node = layout.nodes[k];
        const bool is_rough = is_worst[k] || (node.exponent == 0 && !joint.is_at_cut);
        const bool is_negligible =
            joint.is_at_cut || (!is_rough && errors[k] < 1e-12 * accuracy.budget);
        node.exponent = is_negligible ? not_a_number : joint.exponent;
        if (is_rough) node.reach = 0;
        if (joint.is_at_cut) continue;
        if (joint.error(1, diameter) > noticeable)
            node.clearance = joint.kink_clearance(accuracy.tol);
        // The flow may be fastest in a bend that matters little to Q, so every bend is resolved.
        if (joint.exponent < 0.95 || (accuracy.resolves_every_corner && joint.exponent > 1.05))
            node.clearance = std::min(node.clearance, diameter / 2);
    }
    layout.match_across_interfaces();
}

}  // namespace ductfem
