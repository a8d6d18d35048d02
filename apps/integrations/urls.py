from apps.core import routes
from apps.integrations import listings

urlpatterns = [
    *routes.detail(listings.Events),
    *routes.listings(listings.Webhooks, listings.Log),
    *(pattern for kind in (listings.IssueSecret, listings.Replay, listings.Stop) for pattern in routes.action(kind)),
]
