"""Identities, signs and series, for all values of the symbols.

Everything here may fail to show a true statement, but never shows a false one. It trusts SymPy's
polynomial arithmetic, differentiation and simplification, and the assumptions on the symbols,
which are all taken to be real.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import lru_cache, reduce

import sympy as sp

from decaylib.proofs.intervals import sign_of

# A sign is known as the set of the values, among -1, 0 and 1, that it may take.
POSITIVE, NEGATIVE, ZERO = frozenset({1}), frozenset({-1}), frozenset({0})
NONNEGATIVE, UNKNOWN = POSITIVE | ZERO, POSITIVE | ZERO | NEGATIVE

_X, _E = sp.Dummy("x", positive=True), sp.Dummy("E", positive=True)


@dataclass(frozen=True)
class Sign:
    """The signs that an expression may take, and the derivative chains that showed it."""

    may_be: frozenset[int]
    chains: tuple[tuple[sp.Expr, ...], ...] = ()

    def __mul__(self, other: "Sign") -> "Sign":
        return self._with(other, (a * b for a in self.may_be for b in other.may_be))

    def __add__(self, other: "Sign") -> "Sign":
        pairs = [(a, b) for a in self.may_be for b in other.may_be]
        opposed = any(a * b < 0 for a, b in pairs)
        return self._with(other, UNKNOWN if opposed else (a or b for a, b in pairs))

    def __pow__(self, power: int) -> "Sign":
        if power < 0 and 0 in self.may_be:
            return Sign(UNKNOWN)
        return Sign(frozenset(a ** abs(power) for a in self.may_be), self.chains)

    def _with(self, other: "Sign", may_be: Iterable[int]) -> "Sign":
        return Sign(frozenset(may_be), tuple(dict.fromkeys(self.chains + other.chains)))


def is_zero(expression: sp.Expr) -> bool:
    """Show that an expression vanishes wherever it is defined."""
    tidy = expression.replace(sp.log, lambda inside: sp.log(sp.factor(inside)))
    numerator = sp.fraction(sp.together(_without_exponentials(tidy)[0]))[0]
    return bool(sp.expand(numerator) == 0 or sp.simplify(tidy) == 0)


def is_defined(expression: sp.Expr) -> bool:
    """Show that no denominator vanishes, and that each root and logarithm is real."""
    if expression.has(sp.nan, sp.zoo, sp.oo, -sp.oo, sp.I):
        return False
    for power in expression.atoms(sp.Pow):
        if power.exp.is_Integer:
            allowed = UNKNOWN if power.exp > 0 else POSITIVE | NEGATIVE
        else:
            allowed = NONNEGATIVE if power.exp.is_positive else POSITIVE
        if allowed != UNKNOWN and not sign(power.base).may_be <= allowed:
            return False
    return all(sign(log.args[0]).may_be == POSITIVE for log in expression.atoms(sp.log))


@lru_cache(maxsize=4096)
def sign(e: sp.Expr) -> Sign:
    """Return the signs that an expression may take where it is defined."""
    if e.is_number:
        known = sign_of(e)
        return Sign(UNKNOWN if known is None else frozenset({known}))
    if isinstance(e, sp.exp):
        return Sign(POSITIVE)
    if isinstance(e, sp.log):
        return sign(e.args[0] - 1)
    if isinstance(e, sp.factorial):
        return Sign(POSITIVE if sign(e.args[0]).may_be <= NONNEGATIVE else UNKNOWN)
    if e.is_Mul:
        return reduce(Sign.__mul__, map(sign, e.args))
    if e.is_Pow:
        base = sign(e.base)
        if e.exp.is_Integer:
            return base ** int(e.exp)
        real = base.may_be == POSITIVE or (base.may_be <= NONNEGATIVE and e.exp.is_positive)
        return base if real else Sign(UNKNOWN)
    if e.is_Add:
        by_terms = reduce(Sign.__add__, map(sign, e.args))
        if len(by_terms.may_be) == 1:
            return by_terms
        by_factors = _sign_by_factors(e)
        return by_factors if by_factors.may_be < by_terms.may_be else by_terms
    if e.is_positive or e.is_negative:
        return Sign(POSITIVE if e.is_positive else NEGATIVE)
    if e.is_nonnegative or e.is_nonpositive:
        return Sign(ZERO | (POSITIVE if e.is_nonnegative else NEGATIVE))
    return Sign(UNKNOWN)


def _without_exponentials(e: sp.Expr) -> tuple[sp.Expr, sp.Expr | None]:
    """Write ``exp(j*base)`` as ``_E**j``, for one base that all the exponents are multiples of."""
    found = sorted((a for a in e.atoms(sp.exp) if not a.is_number), key=sp.default_sort_key)
    if not found:
        return e, None
    first = sp.factor(found[0].args[0])
    ratios = [sp.cancel(a.args[0] / first) for a in found]
    if not all(ratio.is_Rational for ratio in ratios):
        return e, None
    unit = sp.Rational(-1 if first.is_negative else 1, sp.ilcm(1, *(r.q for r in ratios)))
    powers = {a: _E ** (ratio / unit) for a, ratio in zip(found, ratios, strict=True)}
    return e.xreplace(powers), first * unit


def _sign_by_factors(e: sp.Expr) -> Sign:
    """Factor over ``x`` and ``exp(x)``, then find the sign of each factor."""
    rational, base = _without_exponentials(e)
    if base is not None:
        scales = ((v, base / v) for v in sorted(base.free_symbols, key=sp.default_sort_key))
        usable = [(v, c) for v, c in scales if v.is_positive and c.is_positive and not c.has(v)]
        e = rational.xreplace({usable[0][0]: _X / usable[0][1]}) if usable else e
    e = e.replace(sp.exp, lambda exponent: sp.expand(sp.exp(exponent)))
    # Whatever is not a polynomial becomes a symbol of its own, of which only the sign is kept.
    opaque = [a for a in e.atoms(sp.Function, sp.Pow) if not (a.is_Pow and a.exp.is_Integer)]
    opaque += [*e.atoms(sp.NumberSymbol), *e.atoms(sp.Indexed)]
    stand_ins = {a: sp.Dummy() for a in sorted(opaque, key=sp.default_sort_key)}
    originals = {dummy: a for a, dummy in stand_ins.items()}
    for a, dummy in stand_ins.items():
        if isinstance(a, sp.exp) and sign(a.args[0]).may_be <= NONNEGATIVE:
            # exp(z) - 1 has the sign of z.
            stand_ins[a], originals[dummy] = 1 + dummy, a.args[0]
    result = Sign(POSITIVE)
    for part, power in zip(sp.fraction(sp.together(e.xreplace(stand_ins))), (1, -1), strict=True):
        constant, factors = sp.factor_list(part)
        result *= sign(constant) ** power
        for factor, times in factors:
            result *= _sign_of_polynomial(factor, originals) ** (power * times)
    return result


def _sign_of_polynomial(e: sp.Expr, originals: dict[sp.Dummy, sp.Expr]) -> Sign:
    """Group by monomials in the other symbols; each coefficient is a function of ``x`` alone."""
    others = sorted(e.free_symbols - {_X, _E}, key=sp.default_sort_key)
    if len(e.free_symbols) == len(others) == 1 and sp.Poly(e).count_roots() == 0:
        return sign(e.subs(others[0], 0))
    result = Sign(ZERO)
    for powers, coefficient in sp.Poly(e, *others).terms() if others else [((), e)]:
        term = _sign_by_derivatives(sp.Poly(coefficient, _X, _E))
        for symbol, power in zip(others, powers, strict=True):
            term *= sign(originals.get(symbol, symbol)) ** power
        result += term
        if result.may_be == UNKNOWN:
            break
    return result


def _sign_by_derivatives(f: sp.Poly) -> Sign:
    """Find the sign, for ``x > 0``, of a polynomial in ``x`` and ``exp(x)``.

    A function that starts at 0 or above and rises is positive. So differentiate, dropping
    positive factors, until all coefficients have one sign; no value at 0 may have had the other.
    Each derivative lowers the degree of the part without ``exp(x)``, so this ends.
    """
    if f.is_zero:
        return Sign(ZERO)
    chain, starts = [], set()
    while True:
        f = f.terms_gcd()[1].primitive()[1]
        chain.append(f.as_expr().xreplace({_E: sp.exp(_X)}))
        signs = {int(sp.sign(coefficient)) for coefficient in f.coeffs()}
        if len(signs) == 1:
            break
        starts.add(int(sp.sign(f.eval((0, 1)))))
        f = f.diff(_X) + f.diff(_E) * _E
    if not starts <= signs | {0}:
        return Sign(UNKNOWN)
    shown = tuple(link.xreplace({_X: sp.Symbol("x", positive=True)}) for link in chain)
    plain = not starts or sp.expand(chain[0] ** 2 - (sp.exp(_X) - 1) ** 2) == 0
    return Sign(frozenset(signs), () if plain else (shown,))


def under(expression: sp.Basic, hypotheses: Sequence[tuple[sp.Expr, bool]]) -> Iterator[sp.Basic]:
    """Yield rewritings of an expression in which the hypotheses hold by construction.

    A hypothesis ``(e, strict)`` says ``e > 0``, or ``e >= 0``. It is solved for a symbol in terms
    of a new slack of that sign, or left unused. Each rewriting still covers every point that
    satisfies the hypotheses, so it is enough to show a statement for any one of them.
    """
    if not hypotheses:
        yield expression
        return
    (e, strict), *rest = hypotheses
    wanted = POSITIVE if strict else NONNEGATIVE
    if not sign(e).may_be & wanted:
        raise ValueError("the hypotheses contradict each other")
    if sign(e).may_be <= wanted:
        yield from under(expression, rest)
        return
    slack = sp.Dummy("slack", positive=True) if strict else sp.Dummy("slack", nonnegative=True)
    solutions = []
    for symbol in sorted(e.free_symbols, key=sp.default_sort_key):
        slope = sp.cancel(e.diff(symbol))
        if slope.has(symbol) or 0 in sign(slope).may_be:
            continue
        value = sp.expand(symbol + (slack - e) / slope)
        if value.has(symbol):
            continue
        if sign(value).may_be <= sign(symbol).may_be:
            # This one forgets nothing about the symbol's sign, so no other can do better.
            solutions = [{symbol: value}]
            break
        solutions.append({symbol: value})
    else:
        solutions.append({})
    for change in solutions:
        others = [(other.xreplace(change), kind) for other, kind in rest]
        yield from under(expression.xreplace(change), others)


def has_series(f: sp.Expr, variable: sp.Symbol, term: sp.Expr, n: sp.Symbol, first: int) -> bool:
    """Show that ``f`` is the sum of ``term * variable**n`` over all ``n >= first``.

    ``f`` must be a sum of pieces ``c * variable**j * exp(a*variable)``. Each adds
    ``c * a**(n - j) / (n - j)!`` to the coefficient, which is compared for a symbolic ``n``.
    """
    pieces = []
    for piece in sp.Add.make_args(sp.expand(f)):
        piece = sp.powsimp(piece)
        rate = sp.cancel(sum(a.args[0] for a in piece.atoms(sp.exp)) / variable)
        c, j = sp.powsimp(piece / sp.exp(rate * variable)).as_coeff_exponent(variable)
        if c.has(variable) or rate.has(variable) or not j.is_Integer:
            return False
        pieces.append((c, int(j), rate))
    powers = [j for _, j, _ in pieces]
    general = max(first, *powers) + 1
    for m in range(min(first, *powers), general):
        true = sum(c * a ** (m - j) / sp.factorial(m - j) for c, j, a in pieces if m >= j)
        if not is_zero(true - (term.subs(n, m) if m >= first else sp.Integer(0))):
            return False
    m = general + sp.Dummy("j", integer=True, nonnegative=True)
    true = sum(c * a ** (m - j) / sp.factorial(m - j) for c, j, a in pieces if a != 0)
    later = term.subs(n, m)
    return is_defined(later) and is_zero(sp.combsimp((true - later) * sp.factorial(m)))
