"""Every exercise's answer and its usual mistakes, worked out from the shop's numbers."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cache
from typing import Any

import sympy as sp
from scipy.optimize import brentq, minimize_scalar

from decaylib.coordination import contract
from decaylib.items import Items
from decaylib.model import cycle_factors, cycle_length, evaluate
from decaylib.solvers import solve
from decaylib.teaching.checks import Choice, Formula, Function, Number, Question
from decaylib.teaching.shops import Shop

Answers = dict[str, Question]
POSITIVE: dict[str, Any] = {"positive": True}


def order_size(s: Shop) -> Answers:
    h = s.h_year / 52
    Q, Q_yearly = (math.sqrt(2 * s.c_r * s.D / cost) for cost in (h, s.h_year))
    yearly = "Demand is per week, but your holding cost is per year."
    c_r, D, R, h_ = sp.symbols("c_r D R h", **POSITIVE)

    def penalty(ratio: float) -> float:
        return 100 * ((ratio + 1 / ratio) / 2 - 1)

    def cases(D: float, c_r: float, h: float, size: float) -> int:
        def cost(n: int) -> float:
            return c_r * D / (n * size) + h * n * size / 2

        below = max(1, int(math.sqrt(2 * c_r * D / h) / size))
        return min(below, below + 1, key=cost)

    def nearest(D: float, c_r: float, h: float, size: float) -> int:
        return round(math.sqrt(2 * c_r * D / h) / size)

    rounded = "The nearest whole number isn't always the cheapest: compare both neighbours' costs."
    return {
        "best_order": Number(
            Q, {yearly: Q_yearly, "The average stock is Q/2, not Q: a 2 is missing.": Q / 2**0.5}
        ),
        "best_cycle": Number(
            Q / s.D,
            {
                yearly: Q_yearly / s.D,
                "That is deliveries per week. The cycle is its reciprocal.": s.D / Q,
                "That is in days. Give it in weeks.": 7 * Q / s.D,
            },
        ),
        "percent_extra": Number(
            penalty(math.sqrt(s.growth)),
            {
                "The best order grows only with the square root of demand.": penalty(s.growth),
                "Compare the two orders at the true demand.": 100 * (math.sqrt(s.growth) - 1),
            },
        ),
        "best_batch": Formula(
            sp.sqrt(2 * c_r * D / (h_ * (1 - D / R))),
            {
                "That is the plain EOQ. Here the stock peaks below Q.": sp.sqrt(2 * c_r * D / h_),
                "The average stock is half of the peak.": sp.sqrt(c_r * D / (h_ * (1 - D / R))),
            },
        ),
        "best_cases": Function(
            cases,
            {
                rounded: lambda *given: max(1, nearest(*given)),
                rounded + " And order at least one case.": nearest,
                "Return the number of cases, not of bags.": lambda *a: cases(*a) * a[-1],
            },
            [(40, 45, 0.25, 20), (40, 45, 0.25, 83), (40, 45, 0.25, 50), (2, 5, 2, 24)],
        ),
        "merged_stock": Choice(
            "b",
            {
                "Demand is four times one café's, but is the order four times as large?": "a",
                "That would be the order of one café alone. Does demand enter the EOQ?": "c",
                "Compare one order for demand 4D with four orders for demand D.": "d",
            },
        ),
    }


def decay(s: Shop) -> Answers:
    theta = -math.log(1 - s.wilted) / 3
    Q = s.d * math.expm1(theta * s.T) / theta
    d, Q_, theta_ = sp.symbols("d Q theta", **POSITIVE)

    def cost(T: float, theta: float) -> float:
        g, b = cycle_factors(theta, T)
        return float(s.c_r + s.d * (s.w * g + s.h * b)) / T

    def stepped(Q: float, d: float, theta: float, T: float, steps: float) -> float:
        return (Q + d / theta) * (1 - theta * T / steps) ** steps - d / theta

    def no_compounding(Q: float, d: float, theta: float, T: float, steps: float) -> float:
        return Q - d * T - theta * Q * T

    warm, cool = (
        minimize_scalar(cost, bounds=(0.1, 20), args=(rate,), method="bounded")
        for rate in (theta, theta / 2)
    )
    return {
        "decay_rate": Number(
            theta,
            {
                "Decay compounds: what is left after t days is exp(-theta*t).": s.wilted / 3,
                "Use the share that is left, not the share that wilts.": -math.log(s.wilted) / 3,
            },
        ),
        "order": Number(
            Q,
            {
                "That covers the sales, but not the bunches that wilt.": s.d * s.T,
                "Only the last bunch sold waits for all of T.": s.d * s.T * math.exp(theta * s.T),
            },
        ),
        "percent_wilted": Number(
            100 * (1 - s.d * s.T / Q),
            {
                "Divide by the bunches bought, not by those sold.": 100 * (Q / (s.d * s.T) - 1),
                "That is for a batch that nobody buys from.": -100 * math.expm1(-theta * s.T),
            },
        ),
        "lasts": Formula(
            sp.log(1 + theta_ * Q_ / d) / theta_,
            {
                "That holds only without decay.": Q_ / d,
                "A 1 is missing: an order of 0 should last no time.": sp.log(theta_ * Q_ / d)
                / theta_,
            },
        ),
        "stock_left": Function(
            stepped,
            {
                "Decay acts on what is left at each step, not on Q.": no_compounding,
                "That is the exact formula. Take the steps one by one.": lambda Q, d, r, T, _: (
                    (Q + d / r) * math.exp(-r * T) - d / r
                ),
            },
            [(100, 10, 0.2, 3, 1), (100, 10, 0.2, 3, 3), (250, 30, 0.15, 4, 400)],
        ),
        "cooler_worth": Number(
            warm.fun - cool.fun,
            {
                "With the cooler the best cycle is longer: find it again.": warm.fun
                - cost(warm.x, theta / 2),
                "That is the cost with the cooler. What does it save?": cool.fun,
            },
        ),
        "doubled_cycle": Choice(
            "d",
            {
                "The order is larger, and each bunch also waits longer.": "a",
                "Twice the stock for twice the time: is that only twice the waste?": "b",
                "That is the first term of the series. What do the others add?": "c",
            },
        ),
    }


def price_and_display(s: Shop) -> Answers:
    figs = _item(s, c_m=s.w)
    alpha, beta, w, h, g, b = sp.symbols("alpha beta w h g b", **POSITIVE)

    def earns(p: Any, T: Any, accounting: str) -> float:
        return float(evaluate(figs, p, T, accounting=accounting).chain.sum())

    paper, sold = (solve(figs, s.V, accounting=name) for name in ("paper", "sold"))
    really = earns(paper.plan.p, paper.plan.T, "sold")
    counted = "That counts the spoiled boxes as sold."
    return {
        "weekly_profit": Number(
            earns(s.p, s.T, "sold"),
            {
                counted: earns(s.p, s.T, "paper"),
                "That is for a whole cycle. Divide by T.": earns(s.p, s.T, "sold") * s.T,
                "The delivery has to be paid for too.": earns(s.p, s.T, "sold") + s.c_r / s.T,
            },
        ),
        "best_price": Formula(
            (alpha / beta + w + h * b / g) / 2,
            {
                "The holding cost grows with demand, so it moves the price.": (alpha / beta + w)
                / 2,
                "Holding is a cost: check its sign.": (alpha / beta + w - h * b / g) / 2,
            },
        ),
        "runaway_price": Number(
            s.w + (s.h + s.theta * s.w) / s.delta,
            {
                counted: s.w + s.h / (s.theta + s.delta),
                "A spoiled box had to be bought: it costs w.": s.w + s.h / s.delta,
                "That is the margin p - w. Give the price.": (s.h + s.theta * s.w) / s.delta,
            },
        ),
        "weekly_loss": Number(
            sold.objective - really,
            {
                "Count both plans with accounting='sold'.": paper.objective - sold.objective,
                "That is the error in the books. Compare two plans.": paper.objective - really,
            },
        ),
        "broken_cooler": Choice(
            "c",
            {
                "That is what really happens. But what does Eq. 7 do with a spoiled box?": "a",
                "In Eq. 7, theta acts exactly as delta does. Does delta change profit?": "b",
            },
        ),
    }


def shared_shelf(s: Shop) -> Answers:
    goods = [(s.D_rice, s.h_rice, s.u_rice), (s.D_oil, s.h_oil, s.u_oil)]
    c_r, D, h, u, n, V = sp.symbols("c_r D h u n V", **POSITIVE)

    def orders(rent: float) -> list[float]:
        return [math.sqrt(2 * s.c_r * D / (h + 2 * rent * u)) for D, h, u in goods]

    def excess(rent: float, V: float) -> float:
        return sum(u * Q for Q, (_, _, u) in zip(orders(rent), goods, strict=True)) - V

    def price(V: float) -> float:
        return brentq(excess, 0, 1e3, args=(V,)) if excess(0, V) > 0 else 0.0

    def cost(V: float) -> float:
        plan = zip(orders(price(V)), goods, strict=True)
        return sum(s.c_r * D / Q + h * Q / 2 for Q, (D, h, _) in plan)

    return {
        "rented_orders": Number(
            orders(s.rent),
            {
                "Those are the orders with free space.": orders(0),
                "Rent is paid on the whole order, not on the average stock.": orders(s.rent / 2),
                "Give rice first, then oil.": orders(s.rent)[::-1],
            },
        ),
        "equal_items_price": Formula(
            c_r * D * n**2 * u / V**2 - h / (2 * u),
            {
                "That is the worth of room for one more unit. Divide by u.": (
                    c_r * D * n**2 * u**2 / V**2 - h / 2
                ),
                "Each item gets V/n of the shelf, not all of it.": c_r * D * u / V**2 - h / (2 * u),
            },
        ),
        "shadow_price": Function(
            price,
            {"Return the price, not the space used.": lambda V: V + excess(price(V), V)},
            [(s.V,), (s.V / 2,), (1.25 * s.V,), (10 * s.V,)],
        ),
        "doubling_worth": Number(
            cost(s.V) - cost(2 * s.V),
            {
                "The shadow price holds for the first extra place only.": price(s.V) * s.V,
            },
        ),
        "move_space": Choice(
            "b",
            {
                "Those savings are per unit. What does each item save per shelf place?": "a",
                "A full shelf is feasible, but is it best? Try moving one place.": "c",
            },
        ),
    }


def two_firms(s: Shop) -> Answers:
    top = s.alpha / s.beta
    w, best = (top + s.c_m) / 2, s.beta * (top - s.c_m) ** 2 / 4
    phi, c_m = sp.symbols("phi c_m", **POSITIVE)
    cheese = _item(s, c_m=s.c_m)
    deal = contract(cheese, s.V, w=s.w, power=s.power, accounting="sold")
    payment = deal.side_payment

    @cache
    def answer(w: float, accounting: str) -> Any:
        return solve(cheese, s.V, model="retailer", w=w, accounting=accounting)

    return {
        "shop_price": Number(
            (top + w) / 2,
            {"That is the dairy's price, and also what a single firm would charge.": w},
        ),
        "chain_loss": Number(
            best / 4,
            {
                "That is what the two firms earn together. How much is lost?": 3 * best / 4,
                "Add the shop's profit to the dairy's before you compare.": best / 2,
            },
        ),
        "sharing_price": Formula(
            phi * c_m,
            {
                "The shop keeps only phi of each sale, so its cost must shrink too.": c_m,
                "phi is the share that the shop keeps.": (1 - phi) * c_m,
            },
        ),
        "dairy_profit": Function(
            lambda w: answer(w, "sold").profit.manufacturer,
            {
                "That is for one order. Divide by the cycle.": lambda w: (
                    (w - s.c_m) * answer(w, "sold").plan.Q.sum()
                ),
                "Pass accounting='sold'.": lambda w: answer(w, "paper").profit.manufacturer,
                "That is the shop's profit.": lambda w: answer(w, "sold").profit.retailer,
            },
            [(s.c_m + 5,), (s.w,), (top,)],
        ),
        "payment": Number(
            payment.nash,
            {
                "That only makes good the shop's loss. Add its share of the gain.": payment.min,
                "That is the shop's share of the gain. First make good its loss.": (
                    s.power * deal.synergy
                ),
                "The power is the shop's, not the dairy's.": payment.max - s.power * deal.synergy,
            },
        ),
        "more_power": Choice(
            "c",
            {
                "Would either firm gain by making the total smaller?": "a",
                "Does a fixed payment change what one more sale earns?": "b",
            },
        ),
    }


def misleading_optima(s: Shop) -> Answers:
    herbs = _item(s, c_m=s.c_m)
    beta, c_r, h, T = sp.symbols("beta c_r h T", **POSITIVE)
    k = s.theta + s.delta
    g = float(cycle_factors(k, s.T_report)[0])

    def loss(T: float) -> float:
        g, b = cycle_factors(k, T)
        paid = g - s.theta * b
        margin = s.alpha / s.beta * paid - s.c_m * g - s.h * b
        return float(s.c_r - s.beta * margin**2 / (4 * paid)) / T

    def price(g: float) -> float:
        return (s.alpha - s.Q_report / g) / s.beta

    short = float(cycle_length(k, 3))
    lower_hill = -minimize_scalar(loss, bounds=(0.01, short), method="bounded").fun
    return {
        "best_profit": Number(
            solve(herbs, s.V, accounting="sold").objective,
            {"That is the top of a lower hill. Try other starts.": lower_hill},
        ),
        "starts_needed": Number(
            math.ceil(math.log(0.01) / math.log(1 - s.luck)),
            {
                "That is the average wait for a success, not a 99% chance.": round(1 / s.luck),
                "Round up: with that many the chance is still below 99%.": math.floor(
                    math.log(0.01) / math.log(1 - s.luck)
                ),
            },
        ),
        "determinant": Formula(
            4 * beta * c_r / T**3 - beta**2 * h**2 / 4,
            {
                "Subtract the square of the mixed derivative.": 4 * beta * c_r / T**3,
                "The mixed term is subtracted.": 4 * beta * c_r / T**3 + beta**2 * h**2 / 4,
            },
        ),
        "implied_price": Number(
            price(g),
            {
                "Stock drains at theta + delta, not at theta alone.": price(
                    float(cycle_factors(s.theta, s.T_report)[0])
                ),
                "That is the base demand d. Which price gives it?": s.Q_report / g,
            },
        ),
        "what_is_known": Choice(
            "c",
            {
                "All the runs may have climbed the same hill.": "a",
                "A bound is a ceiling. Need any plan reach it?": "b",
                "A plan and a bound do tell you something: between what does the optimum lie?": "d",
            },
        ),
    }


def _item(s: Shop, c_m: float) -> Items:
    return Items(alpha=s.alpha, beta=s.beta, delta=s.delta, theta=s.theta, h=s.h, c_r=s.c_r,
                 c_m=c_m, u=s.u)  # fmt: skip


ANSWERS: dict[int, Callable[[Shop], Answers]] = dict(
    enumerate(
        [order_size, decay, price_and_display, shared_shelf, two_firms, misleading_optima], start=1
    )
)
