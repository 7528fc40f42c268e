"""Conversion (invaren): accrued rights become personal capital."""

from typing import Annotated, Self

import numpy as np
from pydantic import AfterValidator, model_validator

from ..agents import Stage
from ..agents.converted import Converted, Terms
from ..base.amounts import Amount, Array, quotient, read_only
from ..base.by_age import SharesAtEachAge, at_ages
from ..base.errors import InputError
from ..base.parameters import parameter
from ..money.parties import Purpose
from ..scheme import Scheme
from .conversion_losses import expected_bases, losses_by_cohort
from .conversion_rule import SPREADING, StandardRule
from .conversion_steps import ConversionStep, Division, in_a_lawful_order, own_funds_in
from .shocks import Dated

Steps = Annotated[tuple[ConversionStep, ...], AfterValidator(in_a_lawful_order)]


class Conversion(Dated):
    """Accrual, indexation and catch-up end. The scheme's rules for capital take over."""

    spreading: int = parameter(
        SPREADING,
        "years",
        "Over which the surplus or deficit is spread",
        "Regeling Pensioenwet, annex 2a",
        ge=1,
        le=100,
    )
    own_funds: float = parameter(0.0, "fraction of provisions", "Kept by the fund", ge=0, le=0.5)
    reserve: float = parameter(
        0.0, "fraction", "Of what is shared out, for the buffer", ge=0, le=0.5
    )
    compensation: float = parameter(
        0.0,
        "fraction of provisions",
        "Most that is spent on the end of uniform accrual",
        ge=0,
        le=0.5,
    )
    floors: bool = parameter(
        True,
        "",
        "Whether the legal limits hold, at the cost of the last steps: by default compensation",
    )
    division: Steps | None = parameter(
        None, "", "The steps that divide the assets, in place of the three amounts"
    )
    compensation_by_age: SharesAtEachAge | None = parameter(
        None,
        "fraction of the base",
        "Pairs of age and compensation, scaled to the budget; by default what each age loses",
    )

    @model_validator(mode="after")
    def _one_division(self) -> Self:
        if self.division and (self.own_funds or self.reserve or self.compensation):
            raise ValueError("With a division, give own_funds, reserve and compensation as steps.")
        if self.compensation_by_age and not self._compensates:
            raise ValueError("compensation_by_age needs a budget: compensation, or a step to it.")
        return self

    @property
    def steps(self) -> tuple[ConversionStep, ...]:
        """The `division`, or that which the three amounts stand for."""
        return self.division or (
            ConversionStep(to="own_funds", size=self.own_funds),
            ConversionStep(to="reserve", size=self.reserve, of="shared"),
            *[ConversionStep(to="compensation", size=self.compensation)] * bool(self.compensation),
            ConversionStep(to="rest"),
        )

    @property
    def _compensates(self) -> bool:
        return any(step.to == "compensation" for step in self.steps)

    def check(self, scheme: Scheme) -> None:
        if scheme.cash_flows != "start":
            raise InputError("Conversion needs cash_flows='start'.")

    def apply(self, model: Stage) -> None:
        if (held := model.rights.tranches()) is None:
            raise InputError(
                f"In {self.year} no cohort holds rights, so there is nothing to convert."
            )
        fund, bases = model.fund, expected_bases(model)
        rule = StandardRule(model, held, self.spreading, own_funds_in(self.steps), self.floors)
        rates = self._compensation_rates(model, bases)
        claimed, missed = (bases * rates).sum(axis=0), rule.arrears.sum(axis=0)
        most: dict[str, Amount] = {"compensation": claimed, "missed_indexation": missed}
        claims = most | {"provisions": rule.provisions}
        if self.compensation_by_age:  # a table is scaled up too
            most["compensation"] = np.where(claimed > 0, np.inf, 0.0)
        division = Division(self.steps, rule, claims, most)
        got = division.got

        by_term = rule.by_term(division.filling + got["missed_indexation"])
        if rule.by_tranche(by_term).min() < 0:
            raise InputError("Conversion would give some a negative capital: the fund is too poor.")
        provisions = rule.by_cohort(rule.provision_by_term)
        made_up = rule.arrears * quotient(got["missed_indexation"], missed)
        capitals = rule.by_cohort(by_term) + made_up
        rates = rates * quotient(got["compensation"], claimed)
        terms = Terms(by_term, rule.provision_by_term, quotient(made_up, provisions), rates)
        for people in model.people:
            people.convert(terms)
        model.rights.give_up()
        model.ledger.transfer(
            fund.account, model.buffer.account, Purpose.CONVERSION, got["reserve"]
        )

        uses = ("reserve", "compensation", "missed_indexation")
        parts = {
            "assets": rule.assets,
            "provisions": rule.provisions,
            "capital": capitals.sum(axis=0),
            "own_funds": fund.balance,
            **{use: got[use] for use in uses},
            **{f"{use}_wanted": division.wanted[use] for use in uses},
            "compensation_claimed": claimed,
            "legal_limit": rule.most_filling,
            "birth_years": model.cohort_table.birth_year.copy(),
            "named": model.cohort_table.named.copy(),
            "cohort_provisions": provisions,
            "cohort_capitals": capitals,
            "cohort_compensation": bases * rates,
        }
        fund.converted = Converted(**{name: read_only(each) for name, each in parts.items()})
        model.reform(accrual=None, indexation=None, catch_up=None, refund=None)
        fund.revalue()

    def _compensation_rates(self, model: Stage, bases: Array) -> Array:
        """By cohort, for each euro of base, before they are scaled to the budget."""
        if self.compensation_by_age:
            ages = self.year - model.cohort_table.birth_year
            return at_ages(self.compensation_by_age, ages, outside=0.0)[:, None]
        return losses_by_cohort(model, bases) if self._compensates else np.zeros(bases.shape)
