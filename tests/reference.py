"""A fund of a few people in one scenario, in plain floats, written from the manual.

It shares no code with the engine. It is slow, and keeps an account for each head.
"""

from dataclasses import dataclass, field, replace

NEVER = 9999


@dataclass
class Person:
    """A member, or with `left_by` a partner who draws a pension. Euros are per head."""

    id: str
    born: int
    pay: float = 0.0  # in the first year
    count: float = 1.0
    retires_at: int | None = None
    partner_born: int | None = None
    capital: float = 0.0
    rights: float = 0.0
    retired: bool = False
    dies: int = NEVER
    partner_dies: int = NEVER
    disabled: int = NEVER
    leaves: int = NEVER

    left_by: str | None = None
    alive: float = 1.0
    partner_alive: float = 1.0
    drawn: float | None = None  # last year, from capital
    paid: float | None = None  # the same, with any top-up
    in_equity: float = 0.0

    @property
    def heads(self):
        return self.count * self.alive


@dataclass
class Terms:
    deaths: tuple
    markets: list  # from the year before the run: equity return, and the curve's level and slope
    first_year: int = 2000
    entry_age: int = 25
    retirement_age: int = 30
    wage_growth: float = 0.02
    premium: float = 0.2
    partner_share: float = 0.6
    expected_deaths: bool = False
    costs_per_member: float = 0.0
    # Rights.
    accrual: float | None = None
    fixed_rate: float = 0.03
    assets: float = 0.0
    fund_equity: float = 0.4
    ladder: tuple = (0.9, 1.3)
    converts_in: int = NEVER
    conversion_years: int = 3
    # Capital.
    hedge: float | None = None
    spreading: float | None = None
    passed_on: float = 0.0
    reserve_cap: float | None = None
    reserve_premium: float = 0.05
    reserve_excess: float = 0.1
    reserve_draw: float = 0.3


def equity_share(age, retired):
    return 0.3 if retired else 1 - 0.1 * (age - 25)


def bond_price(market, years):
    _, level, slope = market
    return (1 + level + slope * years) ** -years


@dataclass
class Fund:
    terms: Terms
    people: list
    buffer: float = 0.0
    result: float = 0.0  # on deaths, disability and costs, which capital has yet to share
    years: list = field(default_factory=list)

    def run(self):
        """For each year: the fund's figures, and what each member holds and gets."""
        self.assets, self.accrues = self.terms.assets, self.terms.accrual is not None
        self.year, self.market = self.terms.first_year - 1, self.terms.markets[0]
        self.people = [replace(each) for each in self.people]
        self.waiting = [each for each in self.people if self.age(each) < self.terms.entry_age]
        self.people = [each for each in self.people if each not in self.waiting]
        self.close_books()
        for market in self.terms.markets[1:]:
            if self.year + 1 == self.terms.converts_in:
                self.convert()
            self.pass_a_birthday()
            self.received = {}
            self.index()
            self.collect()
            self.pay()
            self.invest(market)
            self.retire()
            self.share_out()
            self.close_books()
            self.note_the_year()
        return self.years

    # Prices.

    def age(self, person):
        return self.year - person.born

    def survival(self, age, years):
        chance = 1.0
        for each in range(age, age + years):
            chance *= 1 - self.terms.deaths[each] if each < len(self.terms.deaths) else 0
        return chance if age < len(self.terms.deaths) else 0.0

    def expected(self, person, years):
        """What a euro of this person's pension is expected to pay so many years from now."""
        age, own = self.age(person), self.survival(self.age(person), years)
        payment = own * (person.retired or age + years >= self.terms.retirement_age)
        if person.partner_born is not None:
            partner = person.partner_alive * self.survival(self.year - person.partner_born, years)
            payment += self.terms.partner_share * partner * (1 - own)
        return payment

    def price(self, person, discount, after=0):
        return sum(self.expected(person, years) * discount(years) for years in range(after, 19))

    def annuity(self, person):
        return self.price(person, lambda years: bond_price(self.market, years))

    def closing_value(self, person, scale=lambda years: 1):
        return self.price(person, lambda h: scale(h - 1) * bond_price(self.market, h - 1), after=1)

    def book_value(self, person, after):
        return self.price(person, lambda h: (1 + self.terms.fixed_rate) ** (after - h), after)

    # A year.

    def convert(self):
        def adjustable(person):
            return self.closing_value(
                person, lambda h: min(1, (h + 1) / self.terms.conversion_years)
            )

        provisions = sum(
            each.heads * each.rights * self.closing_value(each) for each in self.people
        )
        weight = sum(each.heads * each.rights * adjustable(each) for each in self.people)
        factor = (self.assets - provisions) / weight
        for each in self.people:
            each.capital += each.rights * (self.closing_value(each) + factor * adjustable(each))
            if each.retired and (each.paid is not None or self.year < self.terms.first_year):
                each.paid = each.rights
            each.rights = 0.0
        self.assets, self.accrues = 0.0, False

    def pass_a_birthday(self):
        """Each survivor keeps the pension that their capital bought, and a partner gets a share."""
        held = sum(each.heads * each.capital for each in self.people)
        bought = [each.capital and each.capital / self.closing_value(each) for each in self.people]
        self.year += 1
        partners = []
        for each, pension in zip(self.people, bought, strict=True):
            was_alive = each.alive
            each.alive *= self.lives(each.born, each.dies)
            if each.partner_born is not None:
                each.partner_alive *= self.lives(each.partner_born, each.partner_dies)
                if each.alive < was_alive and each.partner_alive:
                    partners.append(self.left_behind(each, was_alive - each.alive, pension))
            each.capital = pension * self.annuity(each) if each.alive else 0.0
        self.people = [each for each in self.people + partners if each.alive]
        self.bear(sum(each.heads * each.capital for each in self.people) - held)
        self.people += [each for each in self.waiting if self.age(each) == self.terms.entry_age]

    def lives(self, born, dies):
        chance = self.survival(self.year - 1 - born, 1)
        return (self.year < dies) * (chance if self.terms.expected_deaths else chance > 0)

    def left_behind(self, member, died, pension):
        share = self.terms.partner_share
        partner = Person(
            "",
            member.partner_born,
            count=member.count,
            alive=died * member.partner_alive,
            dies=member.partner_dies,
            left_by=member.id,
            retired=True,
            rights=share * member.rights,
            drawn=member.drawn and share * member.drawn,
            paid=member.paid and share * member.paid,
        )
        return replace(partner, capital=share * pension * self.annuity(partner))

    def bear(self, amount):
        self.assets -= amount
        if self.terms.reserve_cap is not None and not self.accrues:
            self.result -= amount

    def index(self):
        if self.accrues:
            low, high = self.terms.ladder
            granted = min(max((self.funding_ratio - low) / (high - low), 0), 1)
            for each in self.people:
                each.rights *= 1 + granted * self.terms.wage_growth

    def collect(self):
        terms = self.terms
        for each in self.people:
            if each.retired or self.year >= each.leaves:
                continue
            base = each.pay * (1 + terms.wage_growth) ** (self.year - terms.first_year)
            premium, pays = terms.premium * base, self.year < each.disabled
            self.received[each.id] = -premium * pays * each.alive
            if self.accrues:
                each.rights += terms.accrual * base
                self.assets += each.heads * premium * pays
                continue
            to_reserve = premium * terms.reserve_premium * (terms.reserve_cap is not None)
            each.capital += premium - to_reserve
            if pays:
                self.buffer += each.heads * to_reserve
            else:
                self.bear(each.heads * (premium - to_reserve))

    def pay(self):
        retired = [each for each in self.people if each.retired]
        pensions = self.from_capital(retired)
        falls = [
            max((each.paid or 0) - now, 0) for each, now in zip(retired, pensions, strict=True)
        ]
        shortfall = sum(each.heads * fall for each, fall in zip(retired, falls, strict=True))
        topped_up = 0.0
        if self.terms.reserve_cap is not None and shortfall and not self.accrues:
            topped_up = min(shortfall, self.terms.reserve_draw * self.buffer) / shortfall
            self.buffer -= topped_up * shortfall
        for each, pension, fall in zip(retired, pensions, falls, strict=True):
            each.capital -= pension
            each.drawn = None if self.accrues else pension
            each.paid = pension + topped_up * fall + each.rights
            self.assets -= each.heads * each.rights
            name = each.left_by or each.id
            self.received[name] = self.received.get(name, 0) + each.alive * each.paid
        for each in self.people:
            if not each.retired and self.age(each) >= self.terms.retirement_age:
                price = self.book_value(each, after=0)  # who works on gets more later
                each.rights *= price / (price - 1)
        level = (1 + self.terms.wage_growth) ** (self.year - self.terms.first_year)
        members = sum(each.heads for each in self.people if not each.left_by)
        self.bear(self.terms.costs_per_member * members * level)

    def from_capital(self, retired):
        if self.terms.spreading is None:
            return [each.capital / self.annuity(each) for each in retired]
        pool = [each for each in retired if each.drawn]
        planned = sum(each.heads * each.drawn * self.annuity(each) for each in pool)
        cover = sum(each.heads * each.capital for each in pool) / planned if planned else 1.0
        for each in pool:
            each.capital = cover * each.drawn * self.annuity(each)
        change = min(max(1 + (cover - 1) / self.terms.spreading, cover / 1.25), cover / 0.75)
        return [
            min(
                change * each.drawn
                if each.drawn
                else each.capital * change / cover / self.annuity(each),
                each.capital,
            )
            for each in retired
        ]

    def invest(self, market):
        terms, opening = self.terms, self.market
        safe, equity = 1 / bond_price(opening, 1) - 1, market[0]
        bonds = bond_price(market, 4) / bond_price(opening, 5) - 1
        prices = [self.annuity(each) - self.expected(each, 0) for each in self.people]
        before = sum(each.heads * each.capital for each in self.people)
        self.market = market
        for each, price in zip(self.people, prices, strict=True):
            share = equity_share(self.age(each), each.retired)
            rest = bonds if terms.hedge is None else safe
            rate = share * equity + (1 - share) * rest
            if terms.hedge and price > 1e-12:
                rate += terms.hedge * (self.closing_value(each) / price - 1 - safe)
            each.in_equity = share * each.capital
            each.capital *= 1 + rate
        self.assets *= 1 + terms.fund_equity * equity + (1 - terms.fund_equity) * bonds
        if terms.reserve_cap is None or before < 1e-6:
            self.buffer *= 1 + safe
            self.result = 0.0
            return
        self.buffer *= sum(each.heads * each.capital for each in self.people) / before
        in_equity = sum(each.heads * each.in_equity for each in self.people)
        taken = terms.reserve_excess * max(in_equity * (equity - safe) + self.result, 0)
        for each in self.people:
            each.capital += (self.result - taken) * each.in_equity / in_equity
        self.assets, self.buffer, self.result = self.assets - self.result, self.buffer + taken, 0.0
        self.raise_to_zero()

    def raise_to_zero(self):
        debts = sum(each.heads * max(-each.capital, 0) for each in self.people)
        rest = sum(each.heads * max(each.capital, 0) for each in self.people)
        lacking = min(max(debts - self.buffer, 0), rest)
        self.buffer -= debts - lacking
        for each in self.people:
            each.capital = max(each.capital, 0) * (1 - lacking / (rest or 1))

    def retire(self):
        for each in self.people:
            if not each.retired and self.age(each) + 1 >= (
                each.retires_at or self.terms.retirement_age
            ):
                value = self.book_value(each, after=1)
                each.retired = True
                each.rights *= value / self.book_value(each, after=1)
                self.buffer += each.heads * each.capital * self.terms.passed_on
                each.capital *= 1 - self.terms.passed_on

    def share_out(self):
        cap = self.terms.reserve_cap
        if cap is None:
            weights = [
                0 if each.retired else equity_share(self.age(each), False) for each in self.people
            ]
        else:
            weights = [self.closing_value(each) > 0 for each in self.people]
        pairs = list(zip(self.people, weights, strict=True))
        total = sum(each.heads * each.capital * weight for each, weight in pairs)
        amount = self.buffer if cap is None else max(self.buffer - cap * (total + self.buffer), 0)
        if total:
            for each, weight in pairs:
                each.capital *= 1 + weight * amount / total
            self.buffer -= amount
        if cap is not None and (self.buffer < 0 or not total):
            self.assets, self.buffer = self.assets + self.buffer, 0.0
        for each in self.people:
            if not self.closing_value(each):  # nobody lives on, so the rest falls to the fund
                self.bear(-each.heads * each.capital)
                each.capital = 0.0

    def close_books(self):
        self.liabilities = sum(
            each.heads * each.rights * self.book_value(each, 1) for each in self.people
        )
        self.funding_ratio = self.assets / self.liabilities if self.liabilities else 1.0

    def note_the_year(self):
        members = [each for each in self.people if not each.left_by and self.closing_value(each)]
        self.years.append(
            {
                "assets": self.assets,
                "buffer": self.buffer,
                "liabilities": self.liabilities,
                "capital": {each.id: each.capital for each in members},
                "rights": {each.id: each.rights for each in members},
                "received": self.received,
            }
        )
