from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Segregation
from apps.collateral import assets, receipts, selectors
from apps.core import days
from apps.core.access import COLLATERAL, NOBODY, OPERATIONS
from apps.core.files import values
from apps.core.files.kinds import FILE_KINDS, FileKind, Loaded, file_kind
from apps.core.files.reader import Field, Sheet
from apps.core.money import BAHT
from apps.ledger import services as ledger
from apps.ledger.models import Entry, Movement, Purpose
from apps.payments import camt


@file_kind(
    "balances",
    _("Opening balances"),
    NOBODY,  # it makes money from nothing, so it is for whoever installs the system
    Field("member", values.code),
    Field("segregation", values.one_of(*Segregation.values)),
    Field("asset", values.code),
    Field("quantity", values.Number(least=0, places=2), aliases=("amount",)),
)
def load_balances(sheet: Sheet, may_correct: bool) -> Loaded:
    accounts = {(each.member.code, each.segregation): each for each in selectors.margin_accounts()}
    opening = Entry.objects.filter(kind=Movement.OPENING, ledger_account__purpose=Purpose.COLLATERAL)
    names = (f"ledger_account__{name}" for name in ("member__code", "segregation", "asset"))
    known = {entry[:3]: entry[3] for entry in opening.values_list(*names, "quantity")}
    new, accepted = [], assets.terms_on(days.today())
    for row in sheet.distinct("member", "segregation", "asset"):
        if (row.member, row.segregation) not in accounts:
            sheet.reject(row, "member", f"there is no member {row.member}; load the members first")
        elif row.asset != BAHT and row.asset not in accepted:
            sheet.reject(row, "asset", f"{row.asset} is not accepted as collateral")
        elif known.get(row[1:4], row.quantity) != row.quantity:
            sheet.reject(row, "quantity", f"this opening balance is already loaded, as {known[row[1:4]]}")
        elif row[1:4] not in known and row.quantity:
            new.append(row)
    sheet.require_clean()
    if new:
        days.hold_first()
    for row in new:
        assets.pin(row.asset)
        book = ledger.book_of(accounts[row.member, row.segregation], asset=row.asset)
        ledger.post(f"Opening {' '.join(row[1:4])}", ledger.from_outside(book, row.quantity, Movement.OPENING))
    return Loaded(len(new))


FILE_KINDS["bank"] = FileKind(
    "bank", _("Bank statement or notice"), (), COLLATERAL | OPERATIONS, receipts.load, camt.read
)
