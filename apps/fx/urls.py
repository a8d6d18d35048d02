from apps.core import routes
from apps.fx import details, listings

urlpatterns = [
    *routes.listings(listings.FxTrades, listings.Confirmations, listings.Finals, listings.Obligations),
    *routes.listings(listings.Stock, listings.Earmarks, listings.MoneyLedger, listings.Rates, listings.Holidays),
    *routes.detail(details.Workings),
]
