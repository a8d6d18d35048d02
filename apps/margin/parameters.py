from django.utils.translation import gettext_lazy as _

from apps.core.parameters import Parameter, number

VOLATILITY_SHIFT = Parameter(
    "volatility_shift", _("Volatility scan range, as a share of volatility"), "0.2", number("0", "0.9"), "JCCH 4"
)
EXTREME_MOVE = Parameter("extreme_move", _("Extreme scenarios: move, in scan ranges"), "2", number("1", "10"), "JCCH 4")
EXTREME_WEIGHT = Parameter("extreme_weight", _("Extreme scenarios: weight"), "0.35", number("0", "1"), "JCCH 4")
