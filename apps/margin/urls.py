from apps.core import routes
from apps.margin import listings

urlpatterns = [*routes.listing(listings.Rates), *routes.listing(listings.Margin)]
