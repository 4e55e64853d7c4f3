"""Every exercise, for every set of numbers that any seed can give."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from decaylib.teaching.answers import ANSWERS
from decaylib.teaching.checks import Formula, Number
from decaylib.teaching.shops import NUMBERS, Shop, draw


def every_shop(lesson):
    choices = {name: values for name, (_, values) in NUMBERS[lesson].items()}
    for values in itertools.product(*choices.values()):
        yield Shop(lesson, **dict(zip(choices, values, strict=True)))


def sold_profit(s, w, p, T):
    """The profit from its definition, and minus infinity where the order doesn't fit."""
    k, d = s.theta + s.delta, s.alpha - s.beta * p
    Q = d * np.expm1(k * T) / k
    H = (Q - d * T) / k
    profit = (p * (Q - s.theta * H) - w * Q - s.h * H - s.c_r) / T
    return np.where(s.u * Q <= s.V, profit, -np.inf)


def sensible_1(s, right):
    assert 1 < right["best_cycle"] < 6
    assert right["best_order"] == pytest.approx(2 * 52 * s.c_r / s.h_year / right["best_cycle"])


def sensible_2(s, right):
    assert math.exp(-3 * right["decay_rate"]) == pytest.approx(1 - s.wilted)
    assert 20 < right["percent_wilted"] < 60


def sensible_3(s, right):
    assert right["weekly_profit"] == pytest.approx(sold_profit(s, s.w, s.p, s.T))
    assert right["weekly_loss"] > 20
    assert right["runaway_price"] > s.alpha / s.beta + 1  # the solution says that figs are bounded


def sensible_4(s, right):
    assert right["shadow_price"](s.V) > 0.05
    assert right["shadow_price"](10 * s.V) == 0


def sensible_5(s, right):
    assert s.c_m < s.w < s.alpha / s.beta
    assert right["dairy_profit"](s.w) > 100
    assert right["dairy_profit"](s.alpha / s.beta) == 0


def sensible_6(s, right):
    p, T = np.linspace(30, 60, 601)[:, None], np.linspace(0.1, 7, 139)
    by_cycle = sold_profit(s, s.c_m, p, T).max(axis=0)
    assert by_cycle.max() <= right["best_profit"] <= 1.02 * by_cycle.max()
    assert by_cycle[T < 1].max() > by_cycle[(T > 1) & (T < 3)].min()  # a valley between two hills
    assert T[by_cycle.argmax()] > 3
    assert s.c_m < right["implied_price"] < s.alpha / s.beta
    assert s.u * s.Q_report <= s.V


@pytest.mark.parametrize("lesson", NUMBERS)
def test_every_seed_gives_sensible_exercises_whose_mistakes_are_told_apart(lesson):
    for count, shop in enumerate(every_shop(lesson)):
        questions = ANSWERS[lesson](shop)
        globals()[f"sensible_{lesson}"](shop, {name: q.right for name, q in questions.items()})
        for name, question in questions.items():
            if count and isinstance(question, Formula):
                continue  # the same for every shop
            assert question.judge(question.right) == ("correct", ""), (name, shop)
            assert question.mistakes
            for hint, wrong in question.mistakes.items():
                assert question.judge(wrong) == ("not yet", hint), (name, shop)
            if isinstance(question, Number):
                assert np.min(question.right) > 0, (name, shop)


@settings(derandomize=True, deadline=None)
@given(st.sampled_from(list(NUMBERS)), st.integers())
def test_any_seed_picks_among_the_numbers_tried_above(lesson, seed):
    shop = draw(lesson, seed)
    assert shop == draw(lesson, seed)
    assert all(getattr(shop, name) in values for name, (_, values) in NUMBERS[lesson].items())


@pytest.mark.parametrize("lesson", NUMBERS)
def test_seeds_differ(lesson):
    assert len({repr(draw(lesson, seed)) for seed in range(20)}) >= 15


def test_a_seed_keeps_its_numbers():
    """Handouts already given out check themselves against these."""
    shop = draw(1, 2027)
    assert (shop.D, shop.c_r, shop.h_year, shop.growth) == (36, 25, 15.6, 1.5)
