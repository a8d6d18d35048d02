from apps.collateral import holdings, listings, reconciliation
from apps.core import routes

urlpatterns = [
    *routes.listing(listings.Covers),
    *routes.listing(listings.Requirements),
    *routes.listing(listings.Calls),
    *routes.listing(listings.History),
    *routes.listings(listings.CoverReport, listings.Instructions, listings.StandingInstructions),
    *routes.listings(holdings.Assets, holdings.Pledged, holdings.CollateralQueue, holdings.SecurityEvents),
    *routes.listings(holdings.Guarantees, holdings.Investments, reconciliation.Reconciliation),
]
