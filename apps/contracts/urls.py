from apps.contracts import listings
from apps.core import routes

urlpatterns = [
    *routes.listing(listings.Products),
    *routes.listing(listings.SeriesList),
    *routes.listing(listings.PriceHistory),
    *routes.listing(listings.Prices),
    *routes.listing(listings.Holidays),
]
