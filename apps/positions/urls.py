from apps.core import routes
from apps.positions import listings

urlpatterns = [
    *routes.listing(listings.Holdings),
    *routes.listing(listings.Positions),
    *routes.listing(listings.Trades),
]
