from django.utils.translation import gettext_lazy as _

from apps.accounts import notices
from apps.contracts.models import Product
from apps.core import days
from apps.core.access import NOBODY
from apps.core.files import values
from apps.core.files.kinds import Loaded, file_kind, some_of
from apps.core.files.reader import Field, Sheet
from apps.core.money import ZERO
from apps.margin.models import Rate

AMOUNT = values.Number(least=0, places=2)


@file_kind(
    "rates",
    _("Margin rates"),
    NOBODY,  # in the portal, a rate needs a second user
    Field("effective_date", values.day, aliases=("date",)),
    Field("product", values.code),
    Field("outright", values.Number(above=0, places=2)),
    Field("spread", AMOUNT, default=ZERO, may_be_blank=True),
    Field("short_option_minimum", AMOUNT, optional=True, default=ZERO),
    Field("spot", AMOUNT, optional=True, default=ZERO),
)
def load_rates(sheet: Sheet, may_correct: bool) -> Loaded:
    today, cleared = days.today(), days.last_cleared()
    roots = set(Product.objects.values_list("code", flat=True))
    fields = ("effective_date", "product", *Rate.AMOUNTS)
    history = list(Rate.objects.order_by("pk").values_list(*fields))
    stored = {rate[:2]: rate for rate in history}
    new, corrections = [], []
    for row in sheet.distinct("effective_date", "product"):
        old = stored.get(row[1:3])
        difference = old and sheet.difference(row, old)
        if row.product not in roots:
            sheet.reject(row, "product", f"{row.product} is not the root of a listed product")
        elif old and not difference:
            continue
        elif difference and cleared and row.effective_date < today:
            sheet.reject(row, difference[0], f"cleared days used {difference[1]}; give the new rate a later date")
        else:
            new.append(Rate(**dict(zip(fields, row[1:], strict=True))))
            if difference:
                corrections.append(f"{row.product} from {row.effective_date}: {' '.join(difference)} is replaced")
    sheet.require_clean()
    if any(rate.effective_date <= today for rate in new):
        days.hold_open()
    Rate.objects.bulk_create(new)
    if new:
        notices.send_all(_("New margin rates: {}.").format(some_of({rate.product for rate in new})), "/rates/")
    return Loaded(len(new) - len(corrections), corrections)
