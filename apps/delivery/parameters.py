from django.utils.translation import gettext_lazy as _

from apps.core.parameters import Parameter, clock, number, whole

SHARE = number("0", "1")


def deadlines(text: str) -> dict[str, int]:
    parts = text.split(",")
    counts = [int(part) for part in parts if part.isdecimal()]
    if len(parts) != 4 or len(counts) != 4 or counts != sorted(counts) or not 1 <= counts[0] <= counts[3] <= 60:
        raise ValueError(_("Enter four rising counts of business days from 1 to 60, such as 1,1,2,3."))
    payment, papers, handover, receipt = counts
    return {"payment": payment, "invoice": papers, "assay": papers, "handover": handover, "receipt": receipt}


TENDER_OPENS = Parameter("tender_opens", _("Gold-D tenders open"), "16:00", clock, "TFEX 604.01-15")
TENDER_CLOSES = Parameter("tender_closes", _("Tenders close"), "16:30", clock, "TFEX 604.01-15")
EQUALIZER_OPENS = Parameter("equalizer_opens", _("Equalizer session opens"), "16:35", clock, "TFEX 604.01-15")
EQUALIZER_CLOSES = Parameter("equalizer_closes", _("Equalizer session closes"), "17:05", clock, "TFEX 604.01-15")
RUBBER_TENDER_DAYS = Parameter(
    "rubber_tender_days", _("Rubber tenders: last trading days that take them"), "5", whole(1, 20), "TCH 410.01"
)
DEFERRED_RATE = Parameter(
    "deferred_rate", _("Deferred charge a day, of contract value"), "0.0002", SHARE, "TCH 405.02/1"
)
DEPOSIT_RATE = Parameter(
    "delivery_deposit", _("Delivery deposit, of value, unless set by product"), "0.1", SHARE, "TCH 410.04"
)
GOLD_DEADLINES = Parameter(
    "gold_deadlines", _("Gold: days to payment, papers, hand-over, receipt"), "1,1,2,3", deadlines, "TCH 410.05"
)
RUBBER_DEADLINES = Parameter(
    "rubber_deadlines", _("Rubber: days to payment, papers, hand-over, receipt"), "5,7,10,12", deadlines, "TCH 410.05"
)
DAMAGES = Parameter(
    "delivery_damages", _("Delivery default: damages, of value, unless stated"), "0.05", SHARE, "TCH 410.06"
)
FINE = Parameter("delivery_fine", _("Delivery default: fine, of value"), "0.01", SHARE, "TCH 410.06")
DEFAULT_FEE = Parameter(
    "delivery_default_fee", _("Delivery default: fee in baht"), "5000", number("0", "10000000"), "TCH 410.06"
)
