"""Investment of cash margin, and its income (TCH 505.03, JCCH 38)."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date, timedelta
from decimal import Decimal
from itertools import accumulate, groupby

from django import forms
from django.db.models import Sum
from django.utils.translation import gettext_lazy as _

from apps.accounts import notices
from apps.accounts.kinds import Kind
from apps.accounts.listings import segregation_column
from apps.accounts.models import MarginAccount, Member, Segregation, User
from apps.accounts.services import lock_margin_accounts
from apps.collateral import assets, calls, selectors
from apps.collateral.models import Investment, InvestmentFields, InvestmentRequest, RedemptionRequest
from apps.collateral.parameters import ALLOCATION, LONGEST_TERM, MOST_INVESTED
from apps.core import days, db
from apps.core.access import COLLATERAL, RISK
from apps.core.actions import Fact
from apps.core.errors import Refusal
from apps.core.fields import DayField, MoneyField, StoredChoiceField
from apps.core.money import BAHT, ZERO, figure, share_out, to_satang
from apps.core.tables.columns import Cell, Column, address
from apps.ledger import services as ledger
from apps.ledger.models import Entry, LedgerAccount, Movement, Purpose
from apps.ledger.services import Book, Leg

DESK = COLLATERAL | RISK


def _books(investment: InvestmentFields) -> tuple[Book, Book]:
    return Book(Purpose.CUSTODY, None, investment.segregation, investment.currency), Book(
        Purpose.INVESTED, None, investment.segregation, investment.currency
    )


def _move(investment: InvestmentFields, amount: Decimal) -> list[Leg]:
    at_bank, invested = _books(investment)
    return [Leg(at_bank, amount, Movement.INVESTMENT), Leg(invested, -amount, Movement.INVESTMENT)]


class InvestmentForm(forms.Form):
    instrument = forms.ChoiceField(label=_("Instrument"), choices=Investment.Instrument.choices)
    name = forms.CharField(label=_("Issue or bank"), max_length=200)
    segregation = forms.ChoiceField(label=_("From the money of"), choices=Segregation.choices)
    currency = StoredChoiceField(label=_("Currency"), choices=assets.currencies, initial=BAHT)
    principal = MoneyField(label=_("Principal"))
    matures = DayField(label=_("Matures on"))


class Invest(Kind[InvestmentRequest]):
    name = "investment"
    label = _("Investment")
    heading = _("Invest cash margin")
    model = InvestmentRequest
    form = InvestmentForm
    enter_roles = decide_roles = DESK
    columns = (
        Column("name", _("Issue or bank"), Cell.PROSE, search=True),
        Column("instrument", _("Instrument"), Cell.PROSE, choices=Investment.Instrument.choices),
        segregation_column("segregation"),
        Column("principal", _("Principal"), Cell.QUANTITY),
        Column("currency", _("Currency")),
        Column("matures", _("Matures"), Cell.DATE),
    )

    def summary(self, request: InvestmentRequest) -> str:
        return _("Invest {amount} {r.currency} in {r.name}").format(amount=figure(request.principal), r=request)

    def lock(self, request: InvestmentRequest) -> None:
        db.lock("investments")

    def room(self, request: InvestmentRequest) -> Decimal:
        books = LedgerAccount.objects.filter(
            purpose=Purpose.COLLATERAL, segregation=request.segregation, asset=request.currency
        )
        cash = sum(books.values_list("balance", flat=True), ZERO)
        return max(to_satang(cash * MOST_INVESTED.on(days.today())) + ledger.balance(_books(request)[1]), ZERO)

    def check(self, request: InvestmentRequest) -> None:
        today = days.today()
        if request.currency != BAHT and request.instrument != Investment.Instrument.DEPOSIT:
            raise Refusal(_("Foreign cash can only be deposited with a bank (TCH 505.03(2))."), field="instrument")
        if not today < request.matures <= (last := today + timedelta(LONGEST_TERM.on(today))):
            raise Refusal(_("It must mature after today, and by {last}."), last=last, field="matures")
        if request.principal > (room := self.room(request)):
            raise Refusal(
                _("At most {room} more may be invested."), room=figure(room), field="principal", code="exceeds_limit"
            )

    def facts(self, request: InvestmentRequest) -> Sequence[Fact]:
        return [Fact(_("May still be invested"), self.room(request), Cell.QUANTITY)]

    def execute(self, request: InvestmentRequest, by: User | None) -> None:
        Investment.objects.create(
            starts=days.today(), **{name: getattr(request, name) for name in InvestmentForm.base_fields}
        )
        ledger.post(str(request), _move(request, request.principal), request)


def balance_days(investment: Investment, end: date) -> dict[int, Decimal]:
    """By member, the sum of its credit balances at the end of each calendar day that the money was invested."""
    book = {"purpose": Purpose.COLLATERAL, "segregation": investment.segregation, "asset": investment.currency}
    entries = Entry.objects.filter(
        transaction__date__lt=end, **{f"ledger_account__{name}": book[name] for name in book}
    )
    moves = entries.values_list("ledger_account__member", "transaction__date").annotate(Sum("quantity"))
    totals: dict[int, Decimal] = defaultdict(Decimal)
    for member, group in groupby(moves.order_by("ledger_account__member", "transaction__date"), lambda row: row[0]):
        _members, dates, amounts = zip(*group, strict=True)
        for since, until, balance in zip(dates, [*dates[1:], end], accumulate(amounts), strict=True):
            totals[member] += max(balance, ZERO) * max((until - max(since, investment.starts)).days, 0)
    return {member: total for member, total in totals.items() if total}


class RedemptionForm(forms.Form):
    investment = forms.ModelChoiceField(
        Investment.objects.filter(redeemed_on=None).order_by("matures"), label=_("Investment")
    )
    income = MoneyField(0, label=_("Income received"))


class Redeem(Kind[RedemptionRequest]):
    name = "redemption"
    label = _("Redemption")
    heading = _("Redeem an investment")
    intro = _("The members' share of the income is allocated by their daily balances.")
    model = RedemptionRequest
    form = RedemptionForm
    enter_roles = decide_roles = DESK
    columns = (
        Column("investment", _("Investment"), source="investment__name"),
        Column("income", _("Income"), Cell.QUANTITY),
    )

    def summary(self, request: RedemptionRequest) -> str:
        return _("Redeem {r.investment} with income of {income}").format(r=request, income=figure(request.income))

    def lock(self, request: RedemptionRequest) -> None:
        lock_margin_accounts(MarginAccount.objects.values_list("pk", flat=True))
        request.investment.refresh_from_db()

    def check(self, request: RedemptionRequest) -> None:
        if request.investment.redeemed_on:
            raise Refusal(_("It is already redeemed."), field="investment", code="duplicate")

    def shares(self, request: RedemptionRequest) -> dict[int, Decimal]:
        today = days.today()
        return share_out(to_satang(request.income * ALLOCATION.on(today)), balance_days(request.investment, today))

    def facts(self, request: RedemptionRequest) -> Sequence[Fact]:
        shares, members = self.shares(request), Member.objects.in_bulk()
        facts = [Fact(members[pk].code, share, Cell.QUANTITY) for pk, share in shares.items()]
        return [*facts, Fact(_("The house keeps"), request.income - sum(shares.values()), Cell.QUANTITY)]

    def execute(self, request: RedemptionRequest, by: User | None) -> None:
        investment, shares = request.investment, self.shares(request)
        where = {"segregation": investment.segregation, "asset": investment.currency}
        books = {Book(Purpose.COLLATERAL, pk, **where): share for pk, share in shares.items()}
        books[Book(Purpose.OWN, None, **where)] = request.income - sum(shares.values())
        income = [leg for book, share in books.items() for leg in ledger.from_outside(book, share, Movement.INCOME)]
        assets.pin(investment.currency)
        ledger.post(str(request), [*_move(investment, -investment.principal), *income], request)
        Investment.objects.filter(pk=investment.pk).update(redeemed_on=days.today(), income=request.income)
        paid = [pk for pk, share in shares.items() if share]
        notices.send_each(
            paid, _("Your share of investment income is credited."), address("ledger", kind=Movement.INCOME)
        )
        calls.review(selectors.margin_accounts(), _("Investment income"), by=by, paid=True)
