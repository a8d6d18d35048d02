from django.utils.translation import gettext_lazy as _

from apps.contracts.files import may_be_zero, symbol
from apps.core import days
from apps.core.access import OPERATIONS, RISK
from apps.core.files import values
from apps.core.files.kinds import Loaded, file_kind
from apps.core.files.reader import Field, Sheet
from apps.risk.models import Mark


@file_kind(
    "marks",
    _("Current prices"),
    OPERATIONS | RISK,
    Field("date", values.day, aliases=("trade_date",)),
    Field("symbol", symbol, aliases=("series",)),
    Field("price", values.Number(least=0), aliases=("last", "last_price")),
)
def load_marks(sheet: Sheet, may_correct: bool) -> Loaded:
    today = days.today()
    stored, new = dict(Mark.objects.filter(date=today).values_list("symbol", "price")), []
    for row in sheet.distinct("symbol"):
        if row.date != today:
            sheet.reject(row, "date", f"current prices are for the business date, {today}")
        elif not row.price and not may_be_zero(row.symbol):
            sheet.reject(row, "price", "only an option's price can be 0")
        elif stored.get(row.symbol) != row.price:
            new.append(Mark(date=today, symbol=row.symbol, price=row.price))
    sheet.require_clean()
    Mark.objects.bulk_create(new, update_conflicts=True, unique_fields=["date", "symbol"], update_fields=["price"])
    return Loaded(len(new))
