from apps.core import routes
from apps.exercise import listings

urlpatterns = [
    *routes.listings(listings.Expiry, listings.Exercises, listings.Assignments),
    *routes.detail(listings.Replay),
]
