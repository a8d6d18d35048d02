from decimal import Decimal

from django.utils.translation import gettext_lazy as _
from django_stubs_ext import StrOrPromise

from apps.core.parameters import Parameter, number

VOLATILITY_SHIFT = Parameter(
    "volatility_shift", _("Volatility scan range, as a share of volatility"), "0.2", number("0", "0.9"), "JCCH 4"
)
EXTREME_MOVE = Parameter("extreme_move", _("Extreme scenarios: move, in scan ranges"), "2", number("1", "10"), "JCCH 4")
EXTREME_WEIGHT = Parameter("extreme_weight", _("Extreme scenarios: weight"), "0.35", number("0", "1"), "JCCH 4")


def _level(key: str, label: StrOrPromise, default: str) -> Parameter[Decimal]:
    return Parameter(key, label, default, number("0", "10"), "TCH 502.01")


CLIENT_LEVELS = {
    "initial": _level("client_initial", _("Client initial margin, as a multiple of SPAN"), "1.75"),
    "maintenance": _level("client_maintenance", _("Client maintenance margin, as a multiple"), "1.23"),
    "force_close": _level("client_force_close", _("Client force-close level, as a multiple"), "0.53"),
    "institution_initial": _level("institution_initial", _("Institution's initial margin, as a multiple"), "1.35"),
    "institution_maintenance": _level("institution_maintenance", _("Institution's maintenance, as a multiple"), "1.00"),
}
