"""Decide a claim of the reader's own."""

from collections.abc import Iterable, Iterator, Mapping
from itertools import islice, product
from typing import Any

import sympy as sp

from decaylib.errors import InputError
from decaylib.proofs.cases import MODEL_SYMBOLS, Point, case
from decaylib.proofs.notation import spell
from decaylib.proofs.proof import Claim, Proof
from decaylib.proofs.symbolic import T, T_l, alpha, beta, c_m, delta, k, p, t, theta, w
from decaylib.proofs.verdict import Verdict

_INEQUALITIES = (sp.Gt, sp.Ge, sp.Lt, sp.Le)
_KNOWN = (sp.Symbol, sp.Rational, sp.Add, sp.Mul, sp.Pow, sp.exp, sp.log, type(sp.E), type(sp.pi))
_VALUES = [sp.Rational(v) for v in ("1", "2", "1/2", "0", "-1", "1/10", "10", "-10", "1/1000")]
_PLANS = ((144, 186.7, 4.23), (144, 145, 2), (80, 165, 0.5), (80, 80, 0.01), (199, 200, 10))
_MOST_POINTS = 500


def check(
    relation: Any,
    statement: str = "",
    *,
    given: Iterable[Any] = (),
    at: Mapping[str, float] | None = None,
) -> Verdict:
    """Try to prove or refute an equation or inequality, for all values of its symbols.

    Parameters
    ----------
    relation
        ``sympy.Eq(a, b)``, or an inequality, made of arithmetic, powers, ``exp`` and ``log``.
        Your own symbols are real and keep their assumptions. Those of
        :mod:`decaylib.proofs.symbolic` range over the plans that the paper admits.
    statement
        The claim in words, for the verdict's display.
    given
        Inequalities that may be assumed.
    at
        A point to try as a counterexample, by the symbols' names, before a few standard ones.
        The model's symbols default to the paper's single-item example.

    Examples
    --------
    >>> z = sp.Symbol("z", positive=True)
    >>> check(sp.exp(z) > 1 + z + z**2 / 2).verdict
    'proved'
    >>> check(sp.exp(z) > 1 + z + z**2).counterexample
    {'z': 1}
    """
    hypotheses = [given] if isinstance(given, sp.Basic) else list(given)
    hypotheses = [
        _spelled(h, _INEQUALITIES, "each of given") for h in hypotheses if h is not sp.true
    ]
    claim = _spelled(relation, (sp.Eq, *_INEQUALITIES), "the claim")
    symbols = sorted(sp.Tuple(claim, *hypotheses).free_symbols, key=sp.default_sort_key)
    points = list(islice(_points(symbols, at or {}), _MOST_POINTS))
    rules = [p <= alpha / beta, p >= w, w >= c_m, k > theta, t <= T, T_l <= T]
    hypotheses += [rule for rule in rules if rule.free_symbols <= set(symbols)]

    def argue(proof: Proof) -> None:
        if isinstance(claim, sp.Eq):
            proof.equal("Compare the two sides.", claim.lhs, claim.rhs, hypotheses, points)
        else:
            step = proof.above if claim.rel_op in ("<", ">") else proof.at_least
            step("Compare the two sides.", claim.gts, claim.lts, hypotheses, points)

    return Claim("your-claim", statement or f"`{relation}`", argue).decide()


def _spelled(relation: Any, kinds: tuple[Any, ...], role: str) -> Any:
    if isinstance(relation, bool) or relation is sp.true or relation is sp.false:
        raise InputError(
            f"{role} was reduced to {relation} before it could be checked; write it as "
            "sympy.Eq(a, b, evaluate=False), or likewise with sympy.Gt or sympy.Ge"
        )
    if not isinstance(relation, kinds):
        wanted = "equation or inequality" if sp.Eq in kinds else "inequality"
        raise InputError(f"{role} must be a SymPy {wanted}, not {relation!r}")
    sides = [spell(side).xreplace({delta: k - theta}) for side in relation.args]
    for part in (part for side in sides for part in sp.preorder_traversal(side)):
        if not isinstance(part, _KNOWN) or part.is_extended_real is False:
            raise InputError(
                f"{role} holds {part}; only real arithmetic, powers, exp and log can be checked"
            )
    return relation.func(*sides, evaluate=False)


def _points(symbols: list[sp.Symbol], at: Mapping[str, float]) -> Iterator[Point]:
    own = [symbol for symbol in symbols if symbol not in MODEL_SYMBOLS]
    plans = [case(w=w, p=p, T=T) for w, p, T in _PLANS] if own != symbols else [{}]
    names = {symbol.name: symbol for symbol in (*plans[0], *own)}
    if len(names) < len(plans[0]) + len(own):
        raise InputError("two different symbols have one name; take the model's from symbolic")
    chosen = {}
    for name, value in at.items():
        if str(name) not in names:
            raise InputError(f"at names {name!r}; it may name {', '.join(names)}")
        try:
            chosen[names[str(name)]] = sp.Rational(str(value))
        except (TypeError, ValueError, ZeroDivisionError):
            raise InputError(f"at gives {name} as {value!r}; it must be a number") from None
    for fixed in (chosen, {}) if chosen else ({},):
        free = [symbol for symbol in own if symbol not in fixed]
        for values, plan in product(
            islice(product(_VALUES, repeat=len(free)), _MOST_POINTS), plans
        ):
            yield {**plan, **dict(zip(free, values, strict=True)), **fixed}
