#include "geometry/curve.h"

#include <algorithm>

namespace ductfem {
namespace {

// The probes stop short of the ends, where a Bézier with a doubled control point has no tangent.
constexpr int tangent_probes = 13;
constexpr double probe_margin = 1e-4;
constexpr int newton_steps = 60;
constexpr int most_halvings = 50;
constexpr int reach_pieces = 8;

struct GaussPoint {
    double t;
    double weight;
};

std::vector<GaussPoint> gauss_rule(int count) {
    std::vector<GaussPoint> rule;
    for (int k = 0; k < count; ++k) {
        double x = std::cos(pi * (k + 0.75) / (count + 0.5));
        double slope = 1;
        for (int step = 0; step < 8; ++step) {
            double below = 1, value = x;
            for (int n = 2; n <= count; ++n) {
                const double next = ((2 * n - 1) * x * value - (n - 1) * below) / n;
                below = value;
                value = next;
            }
            slope = count * (below - x * value) / (1 - x * x);
            x -= value / slope;
        }
        rule.push_back({(x + 1) / 2, 1 / ((1 - x * x) * slope * slope)});
    }
    return rule;
}

// Halve the stretch until two Gauss rules agree on its length.
double length_between(const Curve& curve, double low, double high, int halvings) {
    static const std::vector<GaussPoint> rough_rule = gauss_rule(12), fine_rule = gauss_rule(20);
    const auto integrate = [&](const std::vector<GaussPoint>& rule) {
        double sum = 0;
        for (const auto [t, weight] : rule)
            sum += weight * norm(curve.tangent(low + t * (high - low)));
        return sum * (high - low);
    };
    const double fine = integrate(fine_rule);
    const double allowed = 1e-13 * fine + 1e-15 * norm(curve.chord());
    if (!(std::abs(integrate(rough_rule) - fine) > allowed) || halvings == most_halvings)
        return fine;
    const double middle = (low + high) / 2;
    return length_between(curve, low, middle, halvings + 1) +
           length_between(curve, middle, high, halvings + 1);
}

Point moving_tangent(const Curve& curve, double t) {
    const Point along = curve.tangent(t);
    return norm(along) < 1e-7 * norm(curve.chord()) ? curve.tangent(std::clamp(t, 1e-6, 1 - 1e-6))
                                                    : along;
}

}  // namespace

Curve::Curve(Point start, Point end, View<Point> bend) : start(start), end(end), bend(bend) {
    while (!this->bend.empty() && this->bend.back() == Point{})
        this->bend = this->bend.first(this->bend.size() - 1);
}

Departure Curve::departure(double t) const {
    // Horner's scheme runs in x², for the even and the odd powers side by side.
    const double x = 2 * t - 1, square = x * x;
    Point even, odd, even_rate, odd_rate, even_sum, odd_sum;
    for (Index k = (std::ssize(bend) + 1) / 2 * 2 - 2; k >= 0; k -= 2) {
        even_sum += bend[k];
        if (k + 1 < std::ssize(bend)) odd_sum += bend[k + 1];
        even_rate = square * even_rate + even;
        odd_rate = square * odd_rate + odd;
        even = square * even + even_sum;
        odd = square * odd + odd_sum;
    }
    // The bend is (x² − 1) times the sum below, which makes it exactly zero at both ends.
    const Point sum = even + x * odd, rate = 2 * x * even_rate + odd + 2 * square * odd_rate;
    return {(square - 1) * sum, 4 * x * sum + 2 * (square - 1) * rate};
}

Point Curve::at(double t) const {
    // Measuring from the nearer end makes t = 0 and t = 1 give the ends exactly.
    return (t < 0.5 ? start + t * chord() : end + (t - 1) * chord()) + departure(t).value;
}

Point Curve::heading(double t) const {
    return moving_tangent(*this, t) / norm(moving_tangent(*this, t));
}

double Curve::curvature(double t) const {
    const Point along = moving_tangent(*this, t);
    Point second;
    double power = 1, k = 2;
    for (const Point term : bend) {
        second += 4 * k * (k - 1) * power * term;
        power *= 2 * t - 1;
        k += 1;
    }
    return cross(along, second) / (norm(along) * dot(along, along));
}

double Curve::lean() const { return turning().lean(); }

double Curve::reach(Point axis) const {
    double most = std::max(dot(start, axis), dot(end, axis));
    const auto is_rising = [&](double t) { return dot(tangent(t), axis) > 0; };
    for (int piece = 0; piece < reach_pieces && is_curved(); ++piece) {
        double low = static_cast<double>(piece) / reach_pieces, high = low + 1.0 / reach_pieces;
        if (!is_rising(low) || is_rising(high)) continue;
        // The extent is flat at its maximum, so half the digits of t give all of its digits.
        while (high - low > 1e-9) (is_rising((low + high) / 2) ? low : high) = (low + high) / 2;
        most = std::max(most, dot(at(high), axis));
    }
    return most;
}

Turning Curve::turning() const {
    if (!is_curved()) return {0, 0, 0, 0, 1, 1};
    Turning turning = {0, 0, infinity, -infinity, infinity, 0};
    for (int k = 0; k < tangent_probes; ++k) {
        const Point along =
            tangent(probe_margin + (1 - 2 * probe_margin) * k / (tangent_probes - 1));
        const double speed = norm(along) / norm(chord());
        turning.last = angle_between(chord(), along);
        if (k == 0) turning.first = turning.last;
        turning.lowest = std::min(turning.lowest, turning.last);
        turning.highest = std::max(turning.highest, turning.last);
        turning.slowest = std::min(turning.slowest, speed);
        turning.fastest = std::max(turning.fastest, speed);
    }
    return turning;
}

double Curve::sag() const {
    double sum = 0;
    for (const Point term : bend) sum += std::abs(cross(chord(), term));
    return is_curved() ? sum / norm(chord()) : 0;
}

double Curve::length() const {
    return is_curved() ? length_between(*this, 0, 1, 0) : norm(chord());
}

double Curve::sliver_area() const {
    // These are the integrals of the terms and of their products, in closed form.
    double area = 0;
    for (Index i = 0; i < std::ssize(bend); i += 2) {
        const auto even = static_cast<double>(i + 2);
        Point partners = -chord();
        for (Index j = 1; j < std::ssize(bend); j += 2) {
            const auto odd = static_cast<double>(j + 2);
            partners += 2 * (odd - 1) / (even + odd) * bend[j];
        }
        area += even / (even + 1) * cross(bend[i], partners);
    }
    return area;
}

double Curve::parameter_above(Point point) const {
    const double goal = std::clamp(((point - start) / chord()).x, 0.0, 1.0);
    if (!is_curved() || goal == 0 || goal == 1) return goal;
    double t = goal, low = 0, high = 1;
    for (int step = 0; step < newton_steps; ++step) {
        const Departure bent = departure(t);
        const double miss = t + (bent.value / chord()).x - goal;
        if (!(std::abs(miss) > 1e-15)) break;
        (miss > 0 ? high : low) = t;
        t -= miss / (1 + (bent.slope / chord()).x);
        if (!(t > low && t < high)) t = (low + high) / 2;
    }
    return t;
}

double Curve::parameter_nearest(Point point) const {
    double t = parameter_above(point);
    for (int step = 0; step < 3 && is_curved(); ++step) {
        const Point along = tangent(t);
        const double square = std::max(dot(along, along), 0.01 * dot(chord(), chord()));
        t = std::clamp(t + dot(point - start - offset(t), along) / square, 0.0, 1.0);
    }
    return t;
}

void Curve::bend_between(double low, double high, std::span<Point> part) const {
    std::fill(std::copy(bend.begin(), bend.end(), part.begin()), part.end(), Point{});
    if (low == 0 && high == 1) return;
    // Shift the polynomial in x by Horner's scheme. The powers 0 and 1 belong to the new chord.
    const double middle = low + high - 1, half = high - low;
    const Index terms = std::ssize(bend);
    for (Index pass = -2; pass < terms; ++pass) {
        for (Index k = terms - 2; k >= std::max<Index>(pass, 0); --k)
            part[k] += middle * part[k + 1];
    }
    double scale = half;
    for (Point& term : part) term = (scale *= half) * term;
    // Terms that are far below the rounding of the chord only cost time.
    const double negligible = 1e-20 * half * norm(chord());
    for (Index k = terms - 1; k > 1 && norm(part[k]) < negligible; --k) part[k] = {};
}

Curves::Curves(View<Point> start, View<Point> end, View<Point> bends)
    : start_(start),
      end_(end),
      bends_(bends),
      terms_(start.empty() ? 0 : std::ssize(bends) / size()) {
    require_size(size(), end);
    require_size(size() * terms_, bends);
}

}  // namespace ductfem
