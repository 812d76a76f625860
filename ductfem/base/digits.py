"""Write numbers with only the digits that are right."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context

# This matches a number. It never backtracks, as that would take minutes on a long run of digits.
DECIMAL = r"(?>[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?)"
_MOST_DIGITS = 12


def significant(value: float, digits: int) -> str:
    """Write a value with this many significant digits, as in 0.0250 or 1.20e+03."""
    if not math.isfinite(value):
        return "infinite"
    return f"{value:#.{digits}g}".replace(".e", "e").removesuffix(".")


def plain(value: float, digits: int) -> str:
    """Write a value as `significant` does, but spell out whole numbers of up to seven digits."""
    if value == 0:
        return "0"
    return f"{value:.0f}" if 10**digits - 0.5 <= abs(value) < 1e7 else significant(value, digits)


def estimated(value: float, error: float) -> str:
    """Write a value that has this relative error, so that its last digit is off by 1 at most."""
    if not math.isfinite(value) or value == 0:
        return "0" if value == 0 else "infinite"
    leading = abs(value) / 10 ** math.floor(math.log10(abs(value)))
    digits = math.floor(1 - math.log10(2 * leading * max(error, 1e-16)))
    return ("~" if digits < 2 else "") + significant(value, min(max(digits, 2), _MOST_DIGITS))


def bounded(low: float, high: float) -> str:
    """Write the value that lies between two bounds, correctly rounded."""
    # Take the most digits to which both bounds round alike. The true value does so too.
    alike = (d for d in range(_MOST_DIGITS, 0, -1) if f"{low:.{d - 1}e}" == f"{high:.{d - 1}e}")
    digits = next(alike, 0)
    if digits < 2:
        return f"~{significant((low + high) / 2, 2)}"
    return significant(low, digits)


def outward(low: float, high: float) -> tuple[str, str]:
    """Write two bounds, rounded away from each other so that they stay true."""
    size = max(abs(low), abs(high))
    width = (high - low) / size if 0 < size < math.inf else 1
    digits = min(15, 2 + math.ceil(-math.log10(max(width, 1e-15))))
    down, up = (Context(prec=digits, rounding=way) for way in (ROUND_FLOOR, ROUND_CEILING))
    rounded = down.create_decimal_from_float(low), up.create_decimal_from_float(high)
    return plain(float(rounded[0]), digits), plain(float(rounded[1]), digits)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"
