from django.utils.translation import gettext_lazy as _

from apps.core.parameters import Parameter, clock, whole

END_OF_DAY = Parameter("end_of_day", _("End of day starts"), "18:00", clock, "TCH 404.01")
REQUEST_LIFETIME = Parameter(
    "request_lifetime_days", _("Business days that a request may wait"), "5", whole(0, 60), "TCH 402"
)
