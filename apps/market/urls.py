from apps.core import routes
from apps.market import listings

urlpatterns = [
    *routes.listings(listings.PriceSetting, listings.TradeFlags, listings.Suspensions, listings.CorporateActions),
    *routes.listings(listings.PositionLimits, listings.LargePositions),
    *routes.action(listings.SetPrices),
    *routes.action(listings.Reconcile),
]
