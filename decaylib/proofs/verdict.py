"""What running a check gives, and how it reads in a terminal and in a notebook."""

from __future__ import annotations

import re
import textwrap
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import sympy as sp

_METHODS = {
    "identity": "identity",
    "sign": "sign",
    "series": "general term",
    "interval": "interval arithmetic",
    "counterexample": "exact or interval arithmetic",
    "lemma": "lemma",
    "prose": "prose, not checked by SymPy",
}
_SHORTHAND = {
    "k": "theta + delta",
    "d": "alpha - beta*p",
    "A": "(p - w)*k - h",
    "g": "(exp(k*T) - 1)/k",
    "b": "(g - T)/k",
    "y": "b/T",
}
#: About as many characters of LaTeX as fill the width of a page.
_LINE = 290


def _displayed(formula: Any) -> str:
    """Return a formula in LaTeX. A long equation gets a line a side, and a long sum one a term."""
    whole: str = sp.latex(formula)
    if len(whole) <= _LINE or not isinstance(formula, sp.Eq):
        return whole
    lines = []
    for lead, side in (("", formula.lhs), ("= ", formula.rhs)):
        long_sum = side.is_Add and len(sp.latex(side)) > 0.7 * _LINE
        first, *rest = map(sp.latex, side.as_ordered_terms() if long_sum else [side])
        lines.append(f"&{lead}{first}")
        lines += [rf"&\quad {'' if term.startswith('-') else '+ '}{term}" for term in rest]
    return r"\begin{aligned}" + r" \\ ".join(lines) + r"\end{aligned}"


@dataclass(frozen=True)
class Step:
    """One step of an argument: how it was checked, why it is taken, and what was shown.

    In each of its ``chains``, a function of ``x > 0`` is the derivative of the one before, but for
    a positive factor. The last has terms of one sign, and none has the other sign at ``x = 0``.
    """

    method: str
    text: str
    formula: Any = None
    given: tuple[Any, ...] = ()
    chains: tuple[tuple[Any, ...], ...] = ()

    def __str__(self) -> str:
        formula = self.formula
        shown = f"{formula.lhs} = {formula.rhs}" if isinstance(formula, sp.Eq) else str(formula)
        where = f" for {', '.join(map(str, self.given))}" if self.given else ""
        ending = "" if formula is None else f" [{shown}{where}]"
        return f"({_METHODS[self.method]}) {self.text}{ending}"

    def markdown(self, number: int) -> str:
        """Return the step with its mathematics in LaTeX."""
        where = ", ".join(f"${sp.latex(relation)}$" for relation in self.given)
        parts = [f"**{number}.** {self.text} *({_METHODS[self.method]})*"]
        parts[0] += f" For {where}:" if where else ""
        if self.formula is not None:
            parts.append(f"$${_displayed(self.formula)}$$")
        for chain in self.chains:
            links = r" \;\to\; ".join(f"{{{sp.latex(link)}}}" for link in chain)
            parts.append(f"Chain of derivatives: ${links}$.")
        return "\n\n".join(parts)


@dataclass(frozen=True, repr=False)
class Verdict:
    """The outcome of running one claim's check.

    Attributes
    ----------
    id, statement
        The claim. In statements ``k = theta + delta``, ``d = alpha - beta*p`` and
        ``A = (p - w)*k - h``.
    verdict
        ``proved``, ``proved-with-conditions``, ``refuted`` or ``undecided``.
    counterexample
        For a refuted claim, an admissible point. Its decimals are exact.
    conditions
        What the claim needs beyond its statement.
    evidence
        What fails at the counterexample, or why the check could not be completed.
    instead
        For a refuted claim, the ids of the claims that say what is true.
    steps
        The argument, as far as it got.
    """

    id: str
    statement: str
    verdict: str
    counterexample: dict[str, float] | None
    conditions: tuple[str, ...]
    evidence: str
    instead: tuple[str, ...]
    steps: tuple[Step, ...]

    @property
    def decided(self) -> bool:
        """Whether the check was completed, either way."""
        return self.verdict != "undecided"

    def to_dict(self) -> dict[str, Any]:
        """Return one entry of what ``decaylib prove --json`` prints."""
        return {
            "id": self.id,
            "statement": self.statement,
            "verdict": self.verdict,
            "counterexample": self.counterexample and dict(self.counterexample),
            "conditions": list(self.conditions),
            "evidence": self.evidence,
            "instead": list(self.instead),
            "steps": [str(step) for step in self.steps],
        }

    def __repr__(self) -> str:
        return f"<Verdict {self.id}: {self.verdict}>"

    def _repr_markdown_(self) -> str:
        return markdown(self)


def _notes(verdict: Verdict, steps: bool) -> list[str]:
    notes = [f"Needs: {condition}" for condition in verdict.conditions]
    if verdict.counterexample:
        values = ", ".join(f"{name}={value}" for name, value in verdict.counterexample.items())
        notes.append(f"Counterexample: `{values}`.")
    if verdict.evidence and not (steps and verdict.decided):
        notes.append(verdict.evidence)
    if verdict.instead:
        notes.append(f"What holds instead: {', '.join(f'`{id}`' for id in verdict.instead)}.")
    prose = sum(step.method == "prose" for step in verdict.steps)
    if prose and not steps:
        notes.append(f"Steps in prose, not checked by SymPy: {prose} of {len(verdict.steps)}.")
    return notes


def shorthand(verdicts: Iterable[Verdict]) -> str:
    """Say what the short names in these verdicts' statements stand for."""
    text = " ".join(" ".join(v.statement.split("`")[1::2]) for v in verdicts)
    meanings: list[str] = []
    for name, meaning in reversed(_SHORTHAND.items()):
        if re.search(rf"(?<![\w^]){name}\b", " ".join([text, *meanings])):
            meanings.insert(0, f"`{name} = {meaning}`")
    return f"Here {', '.join(meanings)}." if meanings else ""


def markdown(verdict: Verdict, steps: bool = False) -> str:
    """Return a verdict as Markdown, with its argument if asked."""
    parts = [f"**`{verdict.id}`: {verdict.verdict.replace('-', ' ')}.** {verdict.statement}"]
    if notes := _notes(verdict, steps):
        parts.append("\n".join(f"- {note}" for note in notes))
    if steps:
        parts += [step.markdown(number) for number, step in enumerate(verdict.steps, 1)]
    return "\n\n".join(parts)


def table(verdicts: Iterable[Verdict], steps: bool = False, width: int = 100) -> str:
    """Return verdicts as a plain-text table of about ``width`` columns, with a count at its foot.

    ``steps`` adds each argument.
    """
    verdicts = list(verdicts)
    first = max([len("claim"), *(len(v.id) for v in verdicts)]) + 2
    second = max([len("verdict"), *(len(v.verdict) for v in verdicts)]) + 2
    room = max(width - first - second, 30)
    lines = [f"{'claim':<{first}}{'verdict':<{second}}statement"]
    lines.append("-" * (first + second + room))
    for v in verdicts:
        notes = _notes(v, steps) + [f"{i}. {step}" for i, step in enumerate(v.steps, 1) if steps]
        cell = textwrap.wrap(v.statement.replace("`", ""), room) or [""]
        for note in notes:
            cell += textwrap.wrap(
                note.replace("`", ""), room, initial_indent="- ", subsequent_indent="  "
            )
        lines.append(f"{v.id:<{first}}{v.verdict:<{second}}{cell[0]}")
        lines += [" " * (first + second) + line for line in cell[1:]]
    counts = Counter(v.verdict for v in verdicts)
    summary = ", ".join(f"{count} {verdict}" for verdict, count in sorted(counts.items()))
    key = textwrap.wrap(shorthand(verdicts).replace("`", ""), width)
    return "\n".join([*lines, "", *key, summary or "no claims"])
