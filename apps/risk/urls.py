from apps.core import routes
from apps.risk import actions, details, listings, proposals

urlpatterns = [
    *routes.listings(proposals.RateProposals, proposals.CreditProposals),
    *routes.listings(listings.Impositions, listings.Proposals, listings.Exposures, listings.Fund, listings.Intraday),
    *routes.detail(details.BacktestPage),
    *routes.detail(details.StressTest),
    *routes.action(actions.WhatIf),
    *routes.action(actions.RunIntraday),
]
