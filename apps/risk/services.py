from datetime import date

from django.urls import reverse
from django.utils.translation import gettext as _

from apps.accounts import audit, notices
from apps.core.money import ZERO
from apps.margin import services as margin
from apps.margin.models import Source
from apps.risk.models import Imposition


def close_day(day: date) -> None:
    """Remove intraday margin, and additional margin that has run its time. The caller then restates the calls."""
    margin.set_lines(Source.INTRADAY, {}, everyone=True)
    for each in Imposition.objects.filter(last_day__lte=day).select_related("margin_account"):
        margin.set_lines(each.source, {each.margin_account_id: ZERO})
        text = _("{kind} on the {side} account has ended.")
        text = text.format(kind=each.get_source_display(), side=each.margin_account.segregation)
        audit.record(None, "additional margin ended", text, each.margin_account.member_id)
        notices.send(each.margin_account.member_id, text, reverse("additional-margin"))
        each.delete()
