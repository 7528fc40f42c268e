"""A partner is a person, with an age and a sex. The amounts here are worked out by hand."""

import json

import pandas as pd
import pytest
from pytest import approx
from schemes import funded, path, people, stepped

import pensionabm as pa
from pensionabm import life, policies, world
from pensionabm.world import LifeTable, Member

ACCRUAL = policies.UniformAccrual(rate=0.05)
FREE = {"market": world.FixedReturn(rate=0), "valuation": policies.FixedRate(discount_rate=0)}
UNTIL_35 = LifeTable.lasting_until(35)
BY_SEX = LifeTable.by_sex(LifeTable.lasting_until(33), UNTIL_35)


def pensioner(**traits):
    return Member(**{"id": "a", "birth_year": 1969, "status": "retired"} | traits)


@pytest.mark.parametrize("holds", [{"accrued_pension": 1000}, {"capital": 4000 + 3 * 700}])
def test_a_younger_partner_draws_until_their_own_last_age(holds):
    member = pensioner(partner=True, partner_birth_year=1972, **holds)
    pensions = path(people(member, **FREE, mortality=UNTIL_35), "pensions")
    assert pensions.loc[:2007].tolist() == approx([1000] * 4 + [700] * 3 + [0])


def test_an_older_partner_costs_nothing_and_gets_nothing():
    member = pensioner(partner=True, partner_birth_year=1967, capital=4000)
    pensions = path(people(member, **FREE, mortality=UNTIL_35), "pensions")
    assert pensions.loc[:2004].tolist() == approx([1000] * 4 + [0])


def test_with_capital_a_partners_pension_starts_at_the_members_death():
    member = Member(id="a", birth_year=1974, status="deferred", partner=True, capital=5000)
    scheme = people(member, **FREE, mortality=UNTIL_35, events=[life.Die(year=2001, member="a")])
    # The capital would have bought 1,000 a year from 30 to 35. The fund pays for the earlier start.
    assert path(scheme, "pensions").loc[:2009].tolist() == approx([0] + [700] * 8 + [0])
    assert stepped(scheme, 2012).fund.balance == approx(5000 - 8 * 700)


def test_provisions_and_deaths_go_by_sex():
    for sex, years in (("male", 2), ("female", 4), ("", 3)):
        scheme = people(pensioner(sex=sex, accrued_pension=1000), **FREE, mortality=BY_SEX)
        assert pa.PensionModel(scheme).fund.liabilities == approx(1000 * years)
        assert path(scheme, "pensions").sum() == approx(1000 * years)


def test_a_widows_provision_goes_by_her_own_sex():
    member = pensioner(sex="male", partner=True, partner_sex="female", accrued_pension=1000)
    scheme = people(member, **FREE, mortality=BY_SEX)
    assert pa.PensionModel(scheme).fund.liabilities == approx(2 * 1000 + 2 * 700)
    assert path(scheme, "pensions").loc[:2004].tolist() == approx([1000, 1000, 700, 700, 0])


def test_men_and_women_get_the_same_capital_and_the_same_pension_from_it():
    members = [pensioner(id=sex, sex=sex, accrued_pension=1000) for sex in ("male", "female")]
    scheme = funded(people(*members, **FREE, mortality=BY_SEX, accrual=ACCRUAL))
    model = stepped(scheme.replace(events=[pa.Conversion(year=2000)]), 2000)
    # Each gets the price of three years, and has drawn one.
    assert [model.participant(sex).capital[0] for sex in ("male", "female")] == approx([2000] * 2)
    assert model.cohorts[0].pension == approx(2000)


def test_a_partner_who_is_described_but_not_there_is_noted():
    with pytest.warns(UserWarning, match="partner is false"):
        members = world.Members([pensioner(partner_birth_year=1970)])
    assert "count as single" in members.notes[0]


def test_a_partner_beyond_the_life_table_is_refused():
    with pytest.raises(pa.InputError, match="'a', born in 1969, has a partner who is past"):
        people(pensioner(partner=True, partner_birth_year=1900))


FILE = """nummer;geboortedatum;geslacht;salaris;status;opgebouwd pensioen;geboortedatum partner;geslacht partner
1;03-04-1950;M;;gepensioneerd;20000;01-02-1960;V
2;03-04-1980;V;52000;actief;12000;07-08-1977;M
3;03-04-1995;V;41000;actief;2000;;
"""  # noqa: E501


def test_a_file_gives_partners_their_age_and_sex(tmp_path):
    (tmp_path / "members.csv").write_text(FILE)
    table = pa.readers.read_members(tmp_path / "members.csv").table
    assert table["partner"].tolist() == [True, True, False]
    assert table["partner_birth_year"].tolist()[:2] == [1960, 1977]
    assert table["partner_sex"].tolist() == ["female", "male", ""]


def test_the_wtp_model_runs_on_a_file_with_partners(command, tmp_path):
    (tmp_path / "members.csv").write_text(FILE)
    benefits = {}
    for share in (0, 0.7):
        status, printed, _ = command(
            f"run wtp --set members=members.csv --set partner_share={share} --scenarios 40 "
            f"--out {share} --json"
        )
        assert status == 0
        assert json.loads(printed)["summary"]["net_benefit"] > 0
        table = pa.models.load_result(tmp_path / str(share)).tables["members"]
        benefits[share] = table["baseline"]
    rise = pd.Series(benefits[0.7] / benefits[0])
    assert rise["1"] > 1.4  # a partner who is ten years younger


def test_capitals_add_up_to_the_assets_in_a_fund_of_men():
    member = pensioner(sex="male", accrued_pension=1000)
    scheme = funded(people(member, **FREE, mortality=BY_SEX, accrual=ACCRUAL))
    model = stepped(scheme.replace(events=[pa.Conversion(year=2000, floors=False)]), 2000)
    assert model.fund.converted.capital == approx(2000)
    assert model.cohorts[0].pension + model.cohorts[0].balance == approx(2000)


def test_a_members_longevity_is_not_the_partners():
    def widows_pensions(longevity):
        member = pensioner(partner=True, accrued_pension=1000, longevity=longevity)
        pensions = path(people(member, events=[life.Die(year=2000, member="a")]), "pensions")
        return pensions.tolist()

    assert widows_pensions(3) == widows_pensions(0)
    assert widows_pensions(0)[0] == approx(700 * 0.8)


class LosesPartner(pa.Participant):
    def step(self):
        if self.id == "a" and self.model.year == 2001:
            self.lose_partner()


class Impatient:
    """Pays a tenth less the first time, a twentieth the second time, and so on."""

    def at_retirement(self, saver):
        return 0.0

    def yearly(self, pensioner):
        times = pensioner.memory["times"] = pensioner.memory.get("times", 0) + 1
        return pensioner.capital / pensioner.annuity() * (1 - 0.1 / times)


@pytest.mark.parametrize("payout", [policies.EqualAdjustments(years=3), Impatient()])
def test_somebody_elses_bereavement_changes_no_pension(payout):
    couples = [pensioner(id=name, birth_year=1970, partner=True, capital=5000) for name in "ab"]
    scheme = people(*couples, payout=payout)
    usual, other = (
        pa.run(each, scenarios=1).members.life("b")["cash_flow"].tolist()
        for each in (scheme, scheme.replace(participant=LosesPartner))
    )
    assert other == approx(usual)


def test_a_new_partner_share_changes_a_smoothed_pension_at_once():
    member = pensioner(birth_year=1970, partner=True, capital=5000)
    scheme = people(member, events=[pa.Reform(2001, partner_share=0.2)])
    smoothed = path(scheme.replace(payout=policies.EqualAdjustments(years=5)), "pensions")
    assert smoothed.tolist() == approx(path(scheme, "pensions").tolist())


def test_with_expected_deaths_a_rules_memory_of_partners_is_a_mean_by_pension():
    class NotesTheStart:
        def at_retirement(self, saver):
            return 0.0

        def yearly(self, pensioner):
            seen[pensioner.age] = pensioner.memory.get("since", pensioner.age)
            pensioner.memory["since"] = seen[pensioner.age]
            return pensioner.capital / pensioner.annuity()

    seen = {}
    men = LifeTable(death_probabilities=(0,) * 25 + (0.5, 1))
    member = Member(
        id="a", birth_year=1974, sex="male", partner=True, partner_sex="female", capital=1000
    )
    scheme = people(member.replace(status="deferred"), payout=NotesTheStart(), **FREE)
    stepped(scheme.replace(mortality=LifeTable.by_sex(men, UNTIL_35, 1e-9)), 2002)
    # Half the widows start at 26 and half at 27, with pensions of one size.
    assert seen[28] == approx(26.5, abs=1e-6)
