from django.utils.translation import gettext_lazy as _

from apps.core import routes
from apps.core.access import STAFF
from apps.payments import actions, listings

urlpatterns = [
    *routes.listings(
        listings.BankAccounts, listings.Payouts, listings.PaymentFiles, listings.BankItems, listings.Exceptions
    ),
    *routes.action(actions.Export),
    *routes.download(
        "payment-files/<int:pk>/download", _("Payment file"), STAFF, "application/xml", actions.payment_file
    ),
]
