from django.utils.translation import gettext_lazy as _

from apps.core.parameters import Parameter, clock, number

AMENDMENTS_CLOSE = Parameter(
    "amendments_close", _("Amendments and give-ups without staff close"), "17:30", clock, "TCH 408"
)
CLOSING_FROM = Parameter(
    "closing_average_from", _("The closing average takes trades from"), "16:50", clock, "TFEX 608.01-1"
)
CARRY = Parameter(
    "carry", _("Theoretical prices: interest less yield, a year"), "0.015", number("-1", "1"), "TFEX 608.01-1"
)
IMPLAUSIBLE = Parameter(
    "implausible_move", _("Least move of a price that waits for staff"), "0.25", number("0", "1000"), "TFEX 608.01-1"
)
LIMIT_WARNING = Parameter(
    "limit_warning", _("Use of a position limit that is warned of"), "0.8", number("0.1", "1"), "TFEX 604.01"
)
