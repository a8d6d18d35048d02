from django.utils.translation import gettext_lazy as _

from apps.core.parameters import Parameter, clock, number

CUT_OFF = Parameter("exercise_cut_off", _("Cut-off for exercise requests"), "17:30", clock, "TCH 406.01")
THRESHOLD = Parameter(
    "exercise_threshold", _("Automatic exercise above, in baht a contract"), "0", number("0", "1000000"), "TCH 406.02"
)
