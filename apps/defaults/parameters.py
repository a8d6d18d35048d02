from django.utils.translation import gettext_lazy as _

from apps.core.parameters import Parameter, clock, whole

REPORT_DUE = Parameter(
    "customer_report_due", _("Members' reports of customer margin fall due"), "12:00", clock, "JCCH 21"
)
PASS_ON_DAYS = Parameter(
    "pass_on_days", _("Business days to pass a customer's margin on"), "4", whole(0, 20), "JCCH 11.2"
)
