from django.utils.translation import gettext_lazy as _

from apps.core.parameters import Parameter, clock

CALL_DUE = Parameter("call_due", _("Margin calls fall due"), "12:00", clock, "JCCH 14")
