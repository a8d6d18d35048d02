from django.db.models import Max
from django.utils.translation import gettext_lazy as _

from apps.accounts.fields import MemberField
from apps.core import days
from apps.core.access import as_member
from apps.core.details import Detail
from apps.core.errors import Refusal
from apps.core.fields import DayField
from apps.core.tables.columns import Cell, display
from apps.core.tables.sections import Content, Section
from apps.fx import books, confirming
from apps.fx.listings import BOTH, LINE_COLUMNS, SIGNS, TRADE_COLUMNS, WINDOW
from apps.fx.models import (
    Confirmation,
    Enrolment,
    FxTrade,
)


class Workings(Detail):
    route = "fx-workings"
    heading = _("From trades to amount due")
    intro = SIGNS
    member = MemberField(required=False)
    date = DayField(label=_("Trade date"), required=False)
    sections = (
        Section("trades", _("1. FX transactions (12A.2.2)"), TRADE_COLUMNS, _("There were no FX trades on this day.")),
        Section(
            "positions",
            _("2. Netted by stock, and split by time (12A.3.2, 12A.3.4)"),
            LINE_COLUMNS,
            "–",
            _("RMB that the member pays waits for the evening, as far as it receives RMB under CNS in that stock."),
        ),
        Section("finals", _("3. Final positions (12A.3.5)"), (WINDOW, *BOTH), "–"),
    )

    def content(self) -> Content:
        first = Enrolment.objects.order_by("member__code").first()
        if not (member := self.cleaned_data["member"] or (first and first.member)):
            raise Refusal(_("No member is enrolled in the FX service."))
        today, trades = days.today(), FxTrade.objects.filter(member=member)
        day = self.cleaned_data["date"] or trades.filter(date__lte=today).aggregate(day=Max("date"))["day"] or today
        with as_member(member.pk):
            lines = (
                confirming.lines(day) if day >= today else list(Confirmation.objects.filter(date=day).order_by("pk"))
            )
        self.title = _("FX of {member} on {day}, due on {due}").format(
            member=member, day=display(day, Cell.DATE), due=display(books.calendar().shift(day, 2), Cell.DATE)
        )
        return {
            "trades": list(trades.filter(date=day).order_by("stock", "pk").values()),
            "positions": [vars(line) for line in lines],
            "finals": [{"window": window, **vars(money)} for (_pk, window), money in confirming.finals(lines).items()],
        }
