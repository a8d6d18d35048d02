from apps.core import routes
from apps.exercise import details, listings

urlpatterns = [
    *routes.listings(listings.Expiry, listings.Exercises, listings.Assignments),
    *routes.detail(details.Replay),
]
