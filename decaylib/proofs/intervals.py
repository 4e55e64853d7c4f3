"""Interval arithmetic: signs of numbers that rounding can't have changed."""

from collections.abc import Mapping, Sequence
from typing import Any

import sympy as sp
from mpmath.ctx_iv import MPIntervalContext

_iv = MPIntervalContext()
_iv.dps = 40
_ANYTHING = _iv.mpf(["-inf", "inf"])
_MOST_CELLS = 4000


def enclose(expression: sp.Expr, ranges: Mapping[sp.Symbol, Any] | None = None) -> Any:
    """Return an interval that holds every value of ``expression`` over the symbols' ``ranges``.

    It is the whole line if the expression may be undefined there.
    """
    try:
        return _enclose(expression, dict(ranges or {}))
    except ArithmeticError:
        return _ANYTHING


def _enclose(e: sp.Expr, known: dict[sp.Expr, Any]) -> Any:
    if e in known:
        return known[e]
    if e.is_Rational:
        value = _iv.mpf(e.p) / e.q
    elif e is sp.E or e is sp.pi:
        value = +(_iv.e if e is sp.E else _iv.pi)
    elif e.is_Add:
        value = sum(_enclose(term, known) for term in e.args)
    elif e.is_Mul:
        value = _iv.mpf(1)
        for factor in e.args:
            value *= _enclose(factor, known)
    elif isinstance(e, sp.exp):
        value = _iv.exp(_enclose(e.args[0], known))
    elif e.is_Pow and e.exp.is_Integer:
        base = _enclose(e.base, known)
        if e.exp < 0 and 0 in base:
            raise ZeroDivisionError(e)
        value = base ** int(e.exp)
    elif e.is_Pow or isinstance(e, sp.log):
        base = _enclose(e.args[0], known)
        if not base.a > 0:
            raise ArithmeticError(e)
        value = _iv.exp(_iv.log(base) * _enclose(e.exp, known)) if e.is_Pow else _iv.log(base)
    else:
        raise ArithmeticError(e)
    known[e] = value
    return value


def sign_of(number: sp.Expr) -> int | None:
    """Return -1, 0 or 1, or ``None`` if the interval leaves the sign open."""
    if number.is_Rational:
        return int(sp.sign(number))
    value = enclose(number)
    return 1 if value.a > 0 else -1 if value.b < 0 else None


def rounded(number: sp.Expr) -> str:
    """Return six significant digits of a number, for people to read."""
    return f"{float(enclose(number).mid):.6g}"


def cover(options: Sequence[sp.Expr], variable: sp.Symbol, low: sp.Expr, high: sp.Expr) -> bool:
    """Show that everywhere from ``low`` to ``high``, at least one of the options is above 0.

    The range is halved until each cell has such an option, by plain interval arithmetic or by the
    mean value theorem. ``False`` means only that this was not shown.
    """
    if sign_of(high - low) != 1:
        return False
    slopes = [option.diff(variable) for option in options]

    def above_zero(option: sp.Expr, slope: sp.Expr, centre: Any, cell: Any) -> bool:
        known = {variable: cell}
        try:
            if _enclose(option, known).a > 0:
                return True
            return bool((centre + _enclose(slope, known) * (cell - cell.mid)).a > 0)
        except ArithmeticError:
            return False

    cells = [_iv.mpf([enclose(low).a, enclose(high).b])]
    for _ in range(_MOST_CELLS):
        cell = cells.pop()
        centres = [enclose(option, {variable: cell.mid}) for option in options]
        hopeful = [trio for trio in zip(options, slopes, centres, strict=True) if trio[2].a > 0]
        if not hopeful:
            return False
        if not any(above_zero(*trio, cell) for trio in hopeful):
            cells += [_iv.mpf([cell.a, cell.mid.b]), _iv.mpf([cell.mid.a, cell.b])]
        if not cells:
            return True
    return False
