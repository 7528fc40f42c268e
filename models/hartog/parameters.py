"""Hartog's parameters. His rates are real and compound continuously."""

from typing import Self

from pydantic import model_validator

from pensionabm.base.parameters import Declared, parameter

_PAPER = "Hartog (2013)"


class Parameters(Declared):
    working_years: int = parameter(40, "years", "Length of the career", _PAPER, ge=1, le=70)
    retired_years: float = parameter(15, "years", "Years of pension", _PAPER, ge=1, le=60)
    anchor_year: float = parameter(
        20,
        "years",
        "Career year whose pay sets the pension: 40 for final pay, 20 for average pay",
        _PAPER,
        ge=0,
        le=70,
    )
    wage_growth: float = parameter(
        0.0148, "fraction a year", "Real growth of pay", _PAPER, ge=-0.1, le=0.25
    )
    rate: float = parameter(0.051, "fraction a year", "Real return", _PAPER, ge=-0.1, le=0.25)
    replacement: float = parameter(
        0.7, "fraction", "Pension over the pay of the anchor year", _PAPER, ge=0, le=2
    )
    premiums_paid: tuple[float, ...] | None = parameter(
        None,
        "fraction of pay",
        "Premiums that someone really paid: one rate, or one per working year, with commas between",
        "your own",
    )

    @model_validator(mode="after")
    def _a_premium_for_each_year(self) -> Self:
        paid = self.premiums_paid
        if paid is not None and len(paid) not in (1, self.working_years):
            raise ValueError(
                f"premiums_paid has {len(paid)} rates, but working_years is {self.working_years}. "
                "Give one rate for each working year, or a single rate for all."
            )
        if paid is not None and not 0 <= min(paid) <= max(paid) <= 1:
            raise ValueError("premiums_paid are fractions from 0 to 1: write 11.3% as 0.113.")
        return self
