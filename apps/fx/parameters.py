from django.utils.translation import gettext_lazy as _

from apps.core.parameters import Parameter, clock, number

MORNING = Parameter("fx_morning", _("FX: payment instructions are issued (HKT)"), "08:00", clock, "HKSCC 12A.4.1")
NOON = Parameter("fx_noon", _("FX: last stock release at the noon rate (HKT)"), "12:00", clock, "HKSCC 12A.6.2")
AFTERNOON_TIME = Parameter("fx_afternoon", _("FX: afternoon settlement time (HKT)"), "15:00", clock, "HKSCC 12A.3.4")
EVENING_TIME = Parameter("fx_evening", _("FX: evening settlement time (HKT)"), "16:15", clock, "HKSCC 12A.3.4")
DAY_END = Parameter("fx_day_end", _("FX: last payment of evening RMB (HKT)"), "18:45", clock, "HKSCC 12A.4.5")
HANDLING_FEE = Parameter(
    "fx_handling_fee", _("FX: exception handling fee, in HKD"), "500", number("0", "1000000"), "HKSCC 12A.8.1"
)
