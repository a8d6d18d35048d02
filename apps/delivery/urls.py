from apps.core import routes
from apps.delivery import details, listings

urlpatterns = [
    *routes.listings(listings.Tendering, listings.Imbalances, listings.Deliveries, listings.DeliveryReport),
    *routes.listings(listings.Deposits, listings.Goods, listings.Providers),
    *routes.detail(details.Timeline),
]
