from apps.core import routes
from apps.defaults import actions, details, listings

urlpatterns = [
    *routes.listings(listings.Protection, listings.CustomerMargin, listings.DepositClasses, listings.Claims),
    *routes.listings(listings.Cases, listings.Statements, listings.Auctions),
    *routes.action(actions.ReportMargin),
    *routes.detail(details.CasePage),
    *routes.detail(details.Drill),
]
