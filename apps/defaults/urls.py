from apps.core import routes
from apps.defaults import details, listings

urlpatterns = [
    *routes.listings(listings.Protection, listings.CustomerMargin, listings.DepositClasses, listings.Claims),
    *routes.listings(listings.Cases, listings.Statements, listings.Auctions),
    *routes.action(listings.ReportMargin),
    *routes.detail(details.CasePage),
    *routes.detail(details.Drill),
]
