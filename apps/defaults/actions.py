from django.urls import reverse
from django.utils.translation import gettext_lazy as _

from apps.core.access import MEMBER_CLERKS
from apps.core.actions import Outcome
from apps.core.fields import RowsField
from apps.core.rows import RowsAction, spell
from apps.core.tables.columns import Cell, Column
from apps.defaults import protection


class ReportMargin(RowsAction):
    route = "customer-margin/report"
    heading = button = _("Report customer margin")
    intro = _("For the last cleared day (JCCH 21). Customer margin is what a client has left with its agent.")
    roles = MEMBER_CLERKS
    back = "customer-margin"
    returns = (Column("rows", _("Accounts reported"), Cell.INTEGER),)
    rows = RowsField(protection.COLUMNS, "A-1 50000 80000 80000", label=_("Rows"), help_text=spell(protection.COLUMNS))

    def perform(self) -> Outcome:
        count = protection.store_report(self.user, self.sheet())
        return Outcome(_("Accounts reported: {}.").format(count), reverse("customer-margin"), {"rows": count})
