"""The mean velocity of a Herschel–Bulkley fluid in a round pipe, or between plates."""


def mean_speed(index: float, Y: float, dimensions: int = 2) -> float:
    """Return the mean velocity, divided by (τ_wall/K)^(1/n) and by the radius or the half gap.

    With Y = τ_yield/τ_wall, it is ∫ r^d (r − Y)^(1/n) dr from Y to 1.
    The number of dimensions d is 2 for a pipe and 1 for plates.
    """
    m, sheared = 1 / index, max(1 - Y, 0)
    factors = (Y * Y, 2 * Y * sheared, sheared**2) if dimensions == 2 else (Y, sheared)
    return float(sheared ** (m + 1) * sum(f / (m + k) for k, f in enumerate(factors, 1)))
