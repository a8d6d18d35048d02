from typing import Any

from django.utils.translation import gettext_lazy as _

from apps.core import routes
from apps.core.access import EVERYONE
from apps.margin import breakdown, changes, listings, services


def _risk_file(user: Any, query: Any) -> tuple[str, bytes]:
    return services.published_file(listings.RiskFiles(user, query).asked_date("date"))


urlpatterns = [
    *routes.listings(listings.Rates, listings.Credits, listings.RiskFiles, listings.SpanPositions),
    *routes.listings(listings.Margin, listings.ClientLevels, changes.MarginChange),
    *routes.detail(breakdown.Breakdown),
    *routes.download("risk-parameters/file", _("A day's SPAN file"), EVERYONE, "application/xml", _risk_file, "date"),
]
