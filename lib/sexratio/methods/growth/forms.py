"""The forms that one cause of a bending sex ratio can take."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from ...foundations import fitting
from ...foundations.checks import Floats
from .growth_problem import Bounds, GrowthProblem
from .length_stock import LengthStock


@dataclass(frozen=True)
class Form:
    """One fitted set of parameters."""

    description: str
    problem: GrowthProblem
    fit: fitting.Fit
    values: dict[str, float]

    @classmethod
    def fitted(
        cls,
        description: str,
        problem: GrowthProblem,
        names: list[str],
        starts: int,
        first: Mapping[str, float],
    ) -> Form:
        """Fit the named parameters, starting from `first`."""
        fit = problem.solve(names, starts, first=first)
        return cls(description, problem, fit, dict(zip(names, fit.x.tolist(), strict=True)))

    @property
    def proportion(self) -> Floats:
        """The fitted share of females in each class."""
        return self.problem.proportion(list(self.values), self.fit.x)

    @property
    def stock(self) -> LengthStock:
        """The stock with the fitted values in it."""
        return self.problem.stock_at(list(self.values), self.fit.x)

    @property
    def is_stuck(self) -> bool:
        """Whether the search failed or met a bound. A freer form's extras may do that."""
        bounded = self.fit.on_bound[: 1 if self.description else None]
        return bool(bounded.any()) or not self.fit.converged


def freer_forms(plain: Form, sex: str, bounds: Bounds | None) -> list[Form]:
    """Refit one cause without the stock's word on when it starts, or on how fish vary."""
    problem, names, onset = (plain.problem, list(plain.values), f"{sex}.length_at_maturity")
    stock, others = problem.stock, [name for name in names if name != onset]
    young, own_rate = stock.immature, [f"{sex}.k"] * names[0].endswith("linf")
    from_birth = GrowthProblem(
        problem.sample,
        stock.changed({onset: 1e-3 * young.linf}),
        problem.f,
        problem.missexed,
        {f"{sex}.k": (0.2 * young.k, 10 * young.k), **(bounds or {})},
    )
    trials = [
        ("if it starts at another length", problem, [*others, onset], 2),
        ("if it acts from birth", from_birth, [*others, *own_rate, "cv"], 2),
    ]
    forms: list[Form] = []
    for description, where, free, starts in trials:
        free = list(dict.fromkeys(free))
        if set(free) != set(names) and len(free) < len(problem.sample.lower):
            forms.append(Form.fitted(description, where, free, starts, plain.values))
    return forms
