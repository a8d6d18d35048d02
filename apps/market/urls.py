from apps.core import routes
from apps.market import actions, listings

urlpatterns = [
    *routes.listings(listings.PriceSetting, listings.TradeFlags, listings.Suspensions, listings.CorporateActions),
    *routes.listings(listings.PositionLimits, listings.LargePositions),
    *routes.action(actions.SetPrices),
    *routes.action(actions.Reconcile),
]
