from apps.core import routes
from apps.ledger import listings

urlpatterns = [*routes.listing(listings.Entries), *routes.listing(listings.Balances)]
