"""What decaylib's own solvers and their bounds rest on, under either accounting.

``s`` is 0 for ``paper`` and 1 for ``sold``. Each claim covers ``k = 0`` too, from the stock
equation solved anew.
"""

import sympy as sp

from decaylib.proofs import symbolic
from decaylib.proofs.claims import claim
from decaylib.proofs.notation import P, Q, b, d, g, pi_a, pi_m, spell, y
from decaylib.proofs.proof import Proof
from decaylib.proofs.symbolic import T, V, alpha, beta, c_m, c_r, h, k, p, s, theta, w

mu, kappa = sp.symbols("mu kappa", nonnegative=True)
_g0, _b0 = (sp.cancel(v / spell(d(p))) for v in (symbolic.Q_still, symbolic.H_still))
# For k > 0 and for k = 0: the words that end a step's text, then g, b and y.
_RATES = ((".", g(T), b(T), y(T)), (", at `k = 0`.", _g0, _b0, _b0 / T))


@claim(
    "profit-identity",
    "With `g = Q/d`, `y = H/(d*T)`, `kappa = k - s*theta` (`s` is 0 for paper, 1 for sold), "
    "`m = alpha/beta - w` and `c = kappa*alpha/beta - w*k - h`, an item's profit less `mu*Q` is "
    "`d*(m + c*y - mu*g) - d^2*(1 + kappa*y)/beta - c_r/T`.",
)
def profit_identity(proof: Proof) -> None:
    def form(rate: sp.Expr, paid: sp.Expr, order: sp.Expr, mean: sp.Expr) -> sp.Expr:
        linear = P - w + (P * paid - w * rate - h) * mean - mu * order
        return d(p) * linear - d(p) ** 2 * (1 + paid * mean) / beta - c_r / T

    proof.equal("For any `s`.", pi_a(p, T, w) - mu * Q(p, T), form(k, k - s * theta, g(T), y(T)))
    still = symbolic.profit_still - mu * symbolic.Q_still
    proof.equal("And at `k = 0`.", still, form(sp.Integer(0), sp.Integer(0), _g0, _b0 / T))


@claim(
    "best-price",
    "At a fixed cycle the best base demand is `d = beta*N/(2*(1 + kappa*y))`, with "
    "`N = m + c*y - mu*g`, clipped to its limits. Unclipped, it earns "
    "`beta*N^2/(4*(1 + kappa*y)) - c_r/T`. The price is `(alpha - d)/beta`.",
)
def best_price(proof: Proof) -> None:
    proof.uses(profit_identity, "the profit is a quadratic in `d`.")
    proof.at_least("`kappa` is not negative.", k - s * theta, given=[k >= theta, s <= 1])
    for ending, _, _, mean in _RATES:
        proof.above(f"The mean stock `y` is positive{ending}", mean)
    N, D = sp.symbols("N d", real=True)
    curve = (1 + kappa * sp.Symbol("y", positive=True)) / beta
    best = N / (2 * curve)
    proof.equal(
        "Complete the square.", D * N - D**2 * curve, N**2 / (4 * curve) - curve * (D - best) ** 2
    )
    proof.above("So the profit falls with the distance from the best `d`.", curve)


@claim(
    "convexity",
    "`y`, `g`, `g/T`, the units paid for per unit of time and of `d`, and `c_r/T` are convex in "
    "`T`: on a cell, each lies below its chord and above its tangents.",
)
def convexity(proof: Proof) -> None:
    for ending, order, _, mean in _RATES:
        proof.at_least(f"`y` is convex{ending}", sp.Derivative(mean, T, 2))
        proof.at_least(f"`g` is convex{ending}", sp.Derivative(order, T, 2))
    proof.equal(
        "The units paid for (`g/T`, if `s = 0`) are 1 plus a multiple `kappa >= 0` of `y`.",
        (g(T) - s * theta * b(T)) / T,
        1 + (k - s * theta) * y(T),
    )
    proof.at_least("So they are convex.", sp.Derivative(1 + kappa * y(T), T, 2))
    proof.at_least("The ordering cost is convex.", sp.Derivative(c_r / T, T, 2))
    proof.prose("Any convex function lies below its chords and above its tangents.")


@claim(
    "cycle-slopes",
    "`y' = (g - y)/T` and `g' = 1 + k*g`. `y`, `g` and `b/g = H/Q` all rise with `T`.",
)
def cycle_slopes(proof: Proof) -> None:
    for (ending, order, held, mean), rate in zip(_RATES, (k, 0), strict=True):
        proof.equal(f"The slope of `y`{ending}", sp.Derivative(mean, T), (order - mean) / T)
        proof.equal(f"The slope of `g`{ending}", sp.Derivative(order, T), 1 + rate * order)
        for name, function in (("y", mean), ("g", order), ("b/g", held / order)):
            proof.above(f"`{name}` rises{ending}", sp.Derivative(function, T))


@claim(
    "tail-bound",
    "An item earns at most `Q/T` times the margin `m - (s*theta*alpha/beta + h)*b/g`, which never "
    "rises with `T`. So beyond any `T_0` it earns at most `V/(u*T_0)` times the margin at `T_0`, "
    "or nothing if that is negative.",
)
def tail_bound(proof: Proof) -> None:
    carrying = P * s * theta + h
    margin = P - w - carrying * b(T) / g(T)
    proof.equal(
        "Take the margin out of the profit.",
        pi_a(p, T, w),
        Q(p, T) / T * margin - d(p) ** 2 * (1 + (k - s * theta) * y(T)) / beta - c_r / T,
    )
    proof.at_least("What is left is a cost.", d(p) ** 2 * (1 + kappa * y(T)) / beta + c_r / T)
    proof.at_least("The margin never rises.", 0, sp.Derivative(margin, T))
    still = P - w - h * _b0 / _g0
    bound = symbolic.Q_still / T * still
    proof.equal("The same at `k = 0`.", symbolic.profit_still, bound - d(p) ** 2 / beta - c_r / T)
    proof.at_least("There too the margin never rises.", 0, sp.Derivative(still, T))
    proof.prose("On the shelf `Q <= V/u`, and `1/T <= 1/T_0`.")


@claim("stock-bounds", "`y >= (T/2)*exp(k*T/3) >= T/2`, and `y <= T` while `k*T <= 1`.")
def stock_bounds(proof: Proof) -> None:
    proof.at_least("The sharper lower bound.", y(T), T / 2 * sp.exp(k * T / 3))
    proof.at_least("The plain one.", y(T), T / 2)
    proof.above("`y/T` rises with `T`.", sp.Derivative(y(T) / T, T))
    proof.above("At `k*T = 1` it is still below 1.", 1, sp.expand(spell(k * y(1 / k))))
    proof.equal("At `k = 0`, `y` is `T/2`.", _b0 / T, T / 2)


@claim(
    "cycle-limits",
    "Before its ordering cost an item earns at most `(1 + kappa*y)*(m*d - d^2/beta)`, so while "
    "`k*T <= 1` at most twice what it could with no stock effects. If `c < 0`, it earns nothing "
    "once `y >= m/|c|`.",
)
def cycle_limits(proof: Proof) -> None:
    m, mean = P - w, y(T)
    gross = pi_a(p, T, w) + c_r / T
    plain = m * d(p) - d(p) ** 2 / beta
    proof.at_least(
        "Decay and holding only take away.",
        (1 + (k - s * theta) * mean) * plain,
        gross,
        given=[p <= P],
    )
    proof.at_least("The last factor has a largest value.", beta * m**2 / 4, plain)
    proof.uses(stock_bounds, "`kappa*y <= k*T`, while that is at most 1.")
    proof.uses(profit_identity, "every term but `d*(m + c*y)` is a cost.")
    c, M = sp.Symbol("c", negative=True), sp.Symbol("m", real=True)
    proof.at_least("And that term ends.", 0, M + c * mean, given=[mean >= M / -c])


@claim(
    "shelf-bound",
    "For any shelf price `lambda >= 0`, no plan that fits earns more than `lambda*V` plus the sum "
    "over the items of the most that each can earn while paying `lambda*u` on every unit ordered.",
)
def shelf_bound(proof: Proof) -> None:
    rent, used = sp.symbols("lambda U", nonnegative=True)
    earned, most = sp.symbols("R L", real=True)
    proof.prose(
        "Let a plan earn `R` and take space `U`. Item by item, its profit less its rent is at most "
        "the item's best; let those bests sum to `L`."
    )
    proof.at_least(
        "Add back the rent.",
        most + rent * V,
        earned,
        given=[used <= V, earned - rent * used <= most],
    )


@claim(
    "unbounded",
    "With a free price and no shelf limit, an item's profit has no upper bound if `c > 0`.",
)
def unbounded(proof: Proof) -> None:
    proof.uses(profit_identity, "with `mu = 0`, the profit is linear in `y`.")
    proof.at_least("`c > 0` needs `kappa > 0`.", P * kappa, P * kappa - w * k - h)
    c, paid = sp.symbols("c kappa", positive=True)
    D = beta * c / (2 * paid)
    price = ((alpha - D) / beta).subs(c, P * paid - w * k - h)
    proof.at_least(
        "The demand `d = beta*c/(2*kappa)` has an admissible price.",
        price,
        w,
        given=[k >= paid, P * paid - w * k - h > 0],
    )
    earned = D * (P - w + c * y(T)) - D**2 * (1 + paid * y(T)) / beta - c_r / T
    floor = D * (P - w) - D**2 / beta - c_r / T + c * D * T / 4
    proof.at_least("It earns at least this, which grows like `T`.", earned, floor)
    proof.above("The rate of growth is positive.", sp.Limit(floor / T, T, sp.oo))


@claim(
    "leader-bound",
    "With margins `z = w - c_m >= 0`, the retailer's optimal profit `R` bounds the manufacturer's: "
    "`M(z) <= (R((1 - eta)*z) - R(z))/eta` for every `eta` in (0, 1] and any number of items.",
)
def leader_bound(proof: Proof) -> None:
    eta = sp.Symbol("eta", positive=True)
    lower = c_m + (1 - eta) * (w - c_m)
    proof.equal(
        "Cut the margins and keep the plan: on each item the retailer gains what the manufacturer "
        "gives up.",
        pi_a(p, T, lower) - pi_a(p, T, w),
        eta * pi_m(p, T),
    )
    still = symbolic.profit_still
    proof.equal(
        "Likewise at `k = 0`.", still.subs(w, lower) - still, eta * (w - c_m) * symbolic.Q_still / T
    )
    proof.at_least("The plan stays feasible.", p, lower, given=[p >= w, w >= c_m])
    proof.prose(
        "Take a plan that is best at `z`, and sum over its items. At the cut margins it earns "
        "`R + eta*M`, and the best plan there earns some `R_eta` that is no less."
    )
    R, cut, M = sp.symbols("R R_eta M", real=True)
    proof.at_least("Rearrange.", (cut - R) / eta, M, given=[cut >= R + eta * M])


@claim(
    "leader-monotone",
    "For one item, the retailer's best order rate `q = Q/T` never rises with `w`. So on an "
    "interval of prices the manufacturer earns at most its top margin times `q` at its bottom.",
)
def leader_monotone(proof: Proof) -> None:
    rise = sp.Symbol("epsilon", positive=True)
    proof.equal(
        "A plan's profit is linear in `w`.",
        pi_a(p, T, w + rise),
        pi_a(p, T, w) - rise * Q(p, T) / T,
    )
    still = symbolic.profit_still
    proof.equal(
        "Likewise at `k = 0`.", still.subs(w, w + rise), still - rise * symbolic.Q_still / T
    )
    proof.prose(
        "Let plans 1 and 2 be best at `w` and at `w + epsilon`, and earn `R_1` and `R_2` at `w`. "
        "Each is at least as good as the other at its own price. (The limit `p >= w` changes "
        "nothing: a plan that breaks it earns less than stocking nothing.)"
    )
    R_1, R_2, q_1, q_2 = sp.symbols("R_1 R_2 q_1 q_2", real=True)
    proof.at_least(
        "Add the two.", q_1, q_2, given=[R_1 >= R_2, R_2 - rise * q_2 >= R_1 - rise * q_1]
    )
