"""Work with a curve's bend: the polynomial by which it departs from its chord.

The terms of a bend are x^k − x^(k mod 2), with x = 2t − 1. Each is zero at both ends.
"""

import math
from functools import cache, lru_cache

import numpy as np

from ductfem.base.arrays import Floats, Points

MAX_DEGREE = 17
BEND_TERMS = MAX_DEGREE - 1

POWER = np.arange(2, MAX_DEGREE + 1)
_BINOMIAL = np.array([[math.comb(k, j) for j in POWER] for k in POWER], dtype=float)
_POWER_DROP = np.maximum(POWER[:, None] - POWER, 0)


@cache
def monomial_form(terms: int, order: int) -> Floats:
    """Return the `order`-th derivative by t of each term, as coefficients (power of x, term)."""
    form = np.zeros((terms + 2, terms))
    form[POWER[:terms], np.arange(terms)] = 1
    form[POWER[:terms] % 2, np.arange(terms)] = -1
    for _ in range(order):
        form = np.vstack([2 * np.arange(1, terms + 2)[:, None] * form[1:], np.zeros(terms)])
    return form


def powers_of(x: Floats, count: int) -> Floats:
    """Return x⁰, x¹, … along a new last axis of length `count`."""
    powers = x[..., None].repeat(count, axis=-1).astype(float, copy=False)
    powers[..., 0] = 1
    return np.multiply.accumulate(powers, axis=-1, out=powers)


def terms_at(t: Floats, terms: int, order: int) -> Floats:
    """Evaluate the `order`-th derivative of each term at t, along a new last axis."""
    flat = powers_of(2 * t.ravel() - 1, terms + 2) @ monomial_form(terms, order)
    return flat.reshape(*t.shape, terms)


@lru_cache(64)
def table(t: tuple[float, ...], terms: int, order: int) -> Points:
    """Return `terms_at` as (term, sample). It is cached, because the same few t recur often."""
    return terms_at(np.array(t), terms, order).T.astype(complex)


@cache
def area_forms(terms: int) -> tuple[Floats, Floats]:
    """Return ∫ b_j dt and ∫ b_j b_k′ dt for the terms b of a bend, in closed form."""
    j, k = POWER[:terms, None], POWER[:terms]
    single = np.where(k % 2 == 0, -k / (k + 1), 0)
    even, odd = np.where(j % 2 == 0, j, k), np.where(j % 2 == 0, k, j)
    mixed = 2 * even * (odd - 1) / ((even + odd) * (even + 1))
    return single, np.where((j + k) % 2 == 1, np.where(j % 2 == 0, mixed, -mixed), 0)


def part(bend: Points, low: Floats, high: Floats) -> Points:
    """Return the bend of the part of each curve from t = low to t = high."""
    terms = bend.shape[1]
    middle, half = powers_of(np.array([low + high - 1, high - low]), terms + 2)
    shift = middle[:, _POWER_DROP[:terms, :terms]] * _BINOMIAL[:terms, :terms]
    return np.asarray((bend[:, None] @ shift)[:, 0] * half[:, 2:])
