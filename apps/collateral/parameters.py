from django.utils.translation import gettext_lazy as _

from apps.core.parameters import Parameter, clock, number, whole

CALL_DUE = Parameter("call_due", _("Margin calls fall due"), "12:00", clock, "JCCH 14")
REMINDER = Parameter("call_reminder", _("Reminder of calls that fall due"), "11:00", clock, "JCCH 14")
STALE_DAYS = Parameter(
    "stale_price_days", _("Business days that an old collateral price counts"), "3", whole(0, 20), "TCH 503.03(2)"
)
TWO_STAFF_ABOVE = Parameter(
    "second_approval_above",
    _("Two staff approve a movement above, in baht"),
    "50000000",
    number("0", "1000000000000"),
    "TCH 503.03",
)
GUARANTEE_WARNING = Parameter(
    "guarantee_warning_days", _("Days of warning before a guarantee ends"), "30", whole(1, 180), "JCCH 37-2"
)
MOST_INVESTED = Parameter(
    "most_invested", _("Share of cash margin that may be invested"), "0.5", number("0", "1"), "TCH 505.03"
)
LONGEST_TERM = Parameter(
    "longest_investment_days", _("Longest term of an investment, in days"), "365", whole(1, 3650), "TCH 505.03"
)
ALLOCATION = Parameter(
    "income_allocation", _("Share of investment income that goes to members"), "1", number("0", "1"), "TCH 505.03"
)
