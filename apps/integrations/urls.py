from apps.core import routes
from apps.integrations import actions, details, listings

urlpatterns = [
    *routes.detail(details.Events),
    *routes.listings(listings.Webhooks, listings.Log),
    *(pattern for kind in (actions.IssueSecret, actions.Replay, actions.Stop) for pattern in routes.action(kind)),
]
