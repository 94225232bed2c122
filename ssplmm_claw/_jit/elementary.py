"""``exp`` and ``log`` that vectorise, within compiled code. The C library's keep a loop scalar."""

from math import factorial, inf, nan, sqrt

from .pointers import bits_of, from_bits
from .tuples import greater, lesser

# ln 2 in two parts. The first has so few bits that its product with an exponent is exact.
_LN2_HIGH, _LN2_LOW = 0.693145751953125, 1.4286068203094173e-06
_ROUNDER = 1.5 * 2.0**52  # adding it leaves the nearest integer in the last bits
_EXP_SERIES = tuple(1.0 / factorial(n) for n in range(13, -1, -1))
_ATANH_SERIES = tuple(2.0 / n for n in range(19, 0, -2))
_SMALLEST_NORMAL = 2.0**-1022


def exp(x: float) -> float:
    """Good to an ulp or two. Results below 1e-307 are 0, and those above 1e307 infinite."""
    shifted = lesser(708.0, greater(-708.0, x)) * (1.0 / (_LN2_HIGH + _LN2_LOW)) + _ROUNDER
    exponent = shifted - _ROUNDER
    rest = (x - exponent * _LN2_HIGH) - exponent * _LN2_LOW
    value = _polynomial(_EXP_SERIES, rest) * from_bits((bits_of(shifted) + 1023) << 52)
    return inf if x > 708.0 else 0.0 if x < -708.0 else value


def log(x: float) -> float:
    """Good to an ulp or two. NaN unless x is positive, normal and finite."""
    exponent = (bits_of(x) - bits_of(sqrt(0.5))) >> 52
    mantissa = from_bits(bits_of(x) - (exponent << 52))
    ratio = (mantissa - 1.0) / (mantissa + 1.0)
    power = from_bits(bits_of(_ROUNDER) + exponent) - _ROUNDER
    rest = ratio * _polynomial(_ATANH_SERIES, ratio * ratio) + power * _LN2_LOW
    return power * _LN2_HIGH + rest if _SMALLEST_NORMAL <= x < inf else nan


def _polynomial(coefficients: tuple[float, ...], x: float) -> float:
    """An even number of coefficients, highest first. Pairs halve the chain of steps."""
    total, square = coefficients[0] * x + coefficients[1], x * x
    for k in range(2, len(coefficients), 2):
        total = total * square + (coefficients[k] * x + coefficients[k + 1])
    return total
