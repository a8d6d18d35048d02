from apps.collateral import listings
from apps.core import routes

urlpatterns = [
    *routes.listing(listings.Covers),
    *routes.listing(listings.Requirements),
    *routes.listing(listings.Calls),
    *routes.listing(listings.History),
    *routes.listing(listings.CoverReport),
]
