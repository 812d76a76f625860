// A point or a vector in the plane. It multiplies as a complex number, and is laid out like one.
// std::complex is not used, because its checks for infinities make it several times slower.
#pragma once

#include <cmath>
#include <compare>
#include <numbers>

namespace ductfem {

constexpr double pi = std::numbers::pi;

constexpr double radians(double degrees) { return degrees * pi / 180; }

struct Point {
    double x = 0;
    double y = 0;

    friend auto operator<=>(const Point&, const Point&) = default;
};

inline Point operator+(Point a, Point b) { return {a.x + b.x, a.y + b.y}; }
inline Point operator-(Point a, Point b) { return {a.x - b.x, a.y - b.y}; }
inline Point operator-(Point a) { return {-a.x, -a.y}; }
inline Point operator*(double factor, Point a) { return {factor * a.x, factor * a.y}; }
inline Point operator/(Point a, double divisor) { return {a.x / divisor, a.y / divisor}; }
inline Point operator*(Point a, Point b) { return {a.x * b.x - a.y * b.y, a.x * b.y + a.y * b.x}; }
inline Point& operator+=(Point& a, Point b) { return a = a + b; }

inline double dot(Point a, Point b) { return a.x * b.x + a.y * b.y; }
inline double cross(Point a, Point b) { return a.x * b.y - a.y * b.x; }
inline double norm(Point a) { return std::sqrt(dot(a, a)); }
inline Point conjugate(Point a) { return {a.x, -a.y}; }
inline Point turned_left(Point a) { return {-a.y, a.x}; }
inline Point direction(double angle) { return {std::cos(angle), std::sin(angle)}; }
inline Point operator/(Point a, Point b) { return a * conjugate(b) / dot(b, b); }

// Return the angle from a to b, between −π and π.
inline double angle_between(Point a, Point b) { return std::atan2(cross(a, b), dot(a, b)); }

}  // namespace ductfem
