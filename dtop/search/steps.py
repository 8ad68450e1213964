"""The step in which the scores of plans move."""

import math
from collections.abc import Sequence
from fractions import Fraction

from dtop.base import tolerances
from dtop.base.arrays import Floats

WIDEST_RATIO = 1e100  # past this, a count of steps could overflow


def common_step(scores: Floats) -> float:
    """The largest number of which every score is a multiple, or 0 if none is found.

    The scores are as the user gave them, since scaling would hide their decimals.
    """
    values = sorted(set(scores.tolist()) - {0})
    if not values:
        return 1.0
    if values[-1] / values[0] > WIDEST_RATIO:
        return 0.0
    # Large numbers have ratios that are not small, but may be exact in binary or in decimal.
    return (
        _step_of_small_ratios(values)
        or _divisor([Fraction(value) for value in values])
        or _divisor([Fraction(f"{value:.15g}") for value in values])
    )


def _step_of_small_ratios(values: Sequence[float]) -> float:
    parts = 1  # of the smallest value
    for value in values:
        ratio = Fraction(value / values[0]).limit_denominator(10**6)
        parts = math.lcm(parts, ratio.denominator)
        if abs(ratio * values[0] - value) > 1e-15 * value or parts > 10**9:
            return 0.0
    return values[0] / parts


def _divisor(values: Sequence[Fraction]) -> float:
    step = Fraction(
        math.gcd(*(value.numerator for value in values)),
        math.lcm(*(value.denominator for value in values)),
    )
    return float(step) if step > tolerances.SCORE_ROUNDING * values[-1] else 0.0
