"""What administrations call a member's traits, and how they code them."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from ...world.members import Member
from .. import words
from ..headers import Kind

RIGHTS = ("accrued_pension", "capital")
PENSIONS = ("accrued_pension", "pension_in_payment", "partner_pension")
EUROS = ("salary", "capital", *PENSIONS)
SURVIVOR, LEFT_OUT = "survivor", "left_out"


def _spelt(text: str) -> tuple[str, ...]:
    return tuple(" ".join(each.split()) for each in text.split(","))


_NAMES = dict.fromkeys(Member.model_fields, ()) | {
    "id": _spelt("nummer, deelnemernummer, deelnemersnummer, member_id"),
    "birth_year": _spelt("geboortejaar"),
    "birth_date": _spelt("geboortedatum, date_of_birth"),
    "sex": _spelt("geslacht, gender"),
    "partner_birth_year": _spelt(
        """geboortejaar_partner, partner_geboortejaar, partner_birth_date, geboortedatum_partner,
        partner_geboortedatum"""
    ),
    "partner_sex": _spelt("geslacht_partner, partner_geslacht"),
    "salary": _spelt("salaris, jaarsalaris, pensioengevend_salaris, voltijdsalaris"),
    "part_time": _spelt(
        """deeltijdfactor, parttimefactor, deeltijd, fte, part_time_percent, deeltijdpercentage,
        parttimepercentage, pt_percentage"""
    ),
    "entry_age": _spelt("toetredingsleeftijd"),
    "retirement_age": _spelt("pensioenleeftijd"),
    "accrued_pension": _spelt(
        "opgebouwd_pensioen, opgebouwd_ouderdomspensioen, opgebouwd_op, accrued"
    ),
    "pension_in_payment": (),
    "partner_pension": (),
    "capital": _spelt("kapitaal"),
    "group": _spelt("groep"),
}
_OTHER_NAMES = {
    "id": _spelt(
        """deelnemernr, deelnemersnr, deelnemer_id, deelnr, dlnr, relatienummer, relatienr,
        relatie_id, persoonsnummer, persoonsnr, persoon_id, personeelsnummer, personeelsnr, persnr,
        registratienummer, administratienummer, pensioennummer, klantnummer, lidnummer,
        werknemernummer, werknemersnummer, member_number, member_no, member_nr,
        member_ref, member_reference, membership_number, participant_id, person_id, employee_id,
        employee_number, employee_no, emp_id, staff_number, personalnummer, model_point, modelpunt,
        polisnummer, polisnr, policy_number, policy_no, policy_id, deelnemer, member, reference,
        ref, volgnummer, volgnr, nr"""
    ),
    "birth_year": _spelt("year_of_birth, yob, geb_jaar, geburtsjahr"),
    "birth_date": _spelt(
        """dob, geb_datum, geb_dat, geboortedat, geboortedatum_deelnemer, datum_geboorte, geboren,
        born, birthday, member_dob, geburtsdatum"""
    ),
    "sex": _spelt("m_v, m_f, gesl, geslacht_deelnemer, geslachtscode, sekse, geschlecht, sex_code"),
    "status": _spelt(
        """deelnemersstatus, deelnemerstatus, status_deelnemer, deelnamestatus, statuscode,
        status_omschrijving, soort_deelnemer, type_deelnemer, deelnemersoort, deelnemerssoort,
        deelnemertype, deelnemerstype, polisstatus, member_status, membership_status,
        participant_status, member_type"""
    ),
    "count": _spelt(
        """aantal, aantal_deelnemers, aantal_personen, number_of_members, number_of_lives,
        head_count, member_count, lives, anzahl"""
    ),
    "salary": _spelt(
        """pensioengevend_jaarsalaris, pensioengevend_loon, pensioengevend_jaarloon,
        pensioengevend_inkomen, pensioensalaris, pg_salaris, pgs, fulltime_salaris,
        fulltime_jaarsalaris, voltijd_jaarsalaris, voltijdssalaris, salaris_fulltime,
        salaris_voltijd, ft_salaris, brutosalaris, brutojaarsalaris, jaarloon, brutoloon, loon,
        pensionable_salary, pensionable_pay, pensionable_earnings, full_time_salary, fte_salary,
        annual_salary, current_salary, base_salary, pay, wage, earnings, jahresgehalt, gehalt"""
    ),
    "part_time": _spelt(
        """deeltijdperc, parttime_perc, pt_perc, pt_factor, ptf, dt_factor, dt_percentage,
        deeltijdgraad, werktijdfactor, wtf, part_time_factor, part_time_fraction,
        part_time_percentage, fte_factor"""
    ),
    "retirement_age": _spelt(
        "pensioenrichtleeftijd, normal_retirement_age, normal_pension_age, pension_age, nra, npa"
    ),
    "accrued_pension": _spelt(
        """ouderdomspensioen, aanspraak_op, aanspraak_ouderdomspensioen, op_aanspraak, op_opgebouwd,
        opgebouwde_aanspraak, opgebouwde_aanspraken, pensioenaanspraak, pensioenaanspraken,
        aanspraak, aanspraken, premievrij_pensioen, premievrije_aanspraak, jaarpensioen,
        pensioenbedrag, accrued_benefit, annual_pension, deferred_pension, pension_amount, pensioen,
        pension, op"""
    ),
    "pension_in_payment": _spelt(
        """ingegaan_pensioen, ingegaan_op, ingegaan_ouderdomspensioen, pensioenuitkering,
        jaaruitkering, uitkering, current_pension"""
    ),
    "partner_pension": _spelt(
        """ingegaan_partnerpensioen, ingegaan_pp, partnerpensioen, nabestaandenpensioen,
        opgebouwd_partnerpensioen, opgebouwd_pp, spouse_pension, spouses_pension, survivor_pension,
        pp, np"""
    ),
    "capital": _spelt(
        """pensioenkapitaal, opgebouwd_kapitaal, pensioenvermogen, persoonlijk_pensioenvermogen,
        beleggingswaarde, account_balance, fund_value, pension_pot"""
    ),
    "partner": _spelt(
        """heeft_partner, partner_aanwezig, partnerindicatie, indicatie_partner, partner_j_n,
        partner_ja_nee, partner_y_n, has_partner, has_spouse"""
    ),
    "partner_birth_year": _spelt(
        """geb_datum_partner, geb_dat_partner, partner_geb_datum, partner_date_of_birth,
        partner_dob, spouse_date_of_birth, spouse_birth_date, spouse_dob"""
    ),
    "partner_sex": _spelt("partner_gender, spouse_sex, spouse_gender"),
}


def _is_header(names: Collection[str]) -> bool:
    has_money = any(each in names for each in EUROS)
    return has_money and ("birth_year" in names or "birth_date" in names)


BY_BIRTH = Kind(
    "member",
    "id, birth_year or birth_date, and salary or accrued_pension (nummer, geboortedatum, salaris)",
    _is_header,
    _NAMES,
    _OTHER_NAMES,
    keeps_labels=True,
)
# Without ids or counts it would be a table of pay by age.
BY_AGE = replace(
    BY_BIRTH,
    names={**_NAMES, "age": ("leeftijd",)},
    is_header=lambda names: (
        "age" in names
        and ("id" in names or {"count", "status"} <= set(names))
        and any(each in names for each in EUROS)
    ),
)

STATUSES = {
    "active": _spelt(
        """actief, actieve deelnemer, deelnemer, a, act, actieve, actieven, actieve deelnemers,
        actives, active member, active members, in dienst, employee, contributing, aktiv"""
    ),
    "deferred": _spelt(
        """slaper, gewezen deelnemer, premievrij, d, s, gd, pv, sl, def, slapers, slapend, gewezen,
        gewezen deelnemers, inactief, inactieven, uit dienst, deferreds, deferred member,
        deferred members, deferred pensioner, preserved, vested, terminated vested, paid up"""
    ),
    "disabled": _spelt(
        """arbeidsongeschikt, ao, wia, wao, pvi, invalide, arbeidsongeschikte,
        arbeidsongeschikten, disability"""
    ),
    "retired": _spelt(
        """gepensioneerd, gepensioneerde, pensioner, p, r, g, gep, ret, op, gepensioneerden,
        pensioengerechtigd, pensioengerechtigde, pensioengerechtigden, ingegaan, uitkerend,
        pensioen, ouderdomspensioen, ingegaan op, uitkeringsgerechtigde, pensioners, retiree,
        retirees, in payment, annuitant, rentner"""
    ),
    SURVIVOR: _spelt(
        """nabestaande, weduwe, widow, n, np, pp, nabestaanden, weduwnaar, partner, partnerpensioen,
        nabestaandenpensioen, ingegaan partnerpensioen, ingegaan pp, widower, widows, spouse,
        spouses, surviving spouse, survivors, dependant, dependants, dependent, beneficiary"""
    ),
    LEFT_OUT: _spelt(
        """overleden, afgekocht, wees, wezen, wezenpensioen, overgedragen, waardeoverdracht,
        deceased, dead, transferred, transferred out, commuted, orphan"""
    ),
}
_SEXES = {sex: spelt for sex, spelt in words.SEXES.items() if sex != "both"} | {
    "": ("o", "u", "onbekend", "unknown")
}
CODES: dict[str, dict[Any, tuple[str, ...]]] = {
    "sex": _SEXES,
    "partner_sex": _SEXES,
    "status": STATUSES,
    "partner": {
        True: ("1", "yes", "ja", "j", "y", "waar", "wahr", "t", "gehuwd", "married", "samenwonend"),
        False: ("0", "no", "nee", "n", "neen", "nein", "onwaar", "falsch", "f", "geen", "single"),
    },
}


def status_in(text: str) -> str | None:
    """The one status that a sheet's name or a label spells out."""
    name = " ".join(word for word in words.in_text(text) if not word.isdigit())
    if len(name) < 4 or name in ("partner", "deelnemer", "pensioen", "ouderdomspensioen"):
        return None
    return next((each for each, spelt in STATUSES.items() if name in (each, *spelt)), None)
