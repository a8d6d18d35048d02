from django.contrib.auth.views import LogoutView
from django.urls import path
from django.utils.translation import gettext_lazy as _

from apps.accounts import actions, listings, offers, request_routes, two_factor, uploads, views
from apps.core import routes
from apps.core.access import EVERYONE, allow, public

urlpatterns = [
    path("sign-in/", public(views.SignIn.as_view()), name="sign-in"),
    path("two-factor/", allow(EVERYONE)(two_factor.page), name="two-factor"),
    path("password/forgotten/", public(views.Forgotten.as_view()), name="password-forgotten"),
    path("password/set/<uidb64>/<token>/", public(views.SetPassword.as_view()), name="password-set"),
    path("sign-out/", allow(EVERYONE)(LogoutView.as_view()), name="sign-out"),
    path("password/", allow(EVERYONE)(views.ChangePassword.as_view()), name="password"),
    *routes.listing(listings.Members, actions.NewMember),
    *routes.listing(listings.Accounts),
    *routes.listing(listings.Users, actions.NewUser),
    *routes.action(actions.EditUser),
    *routes.action(actions.SecondUser),
    *routes.listing(listings.Keys, actions.NewKey),
    *routes.action(actions.RevokeKey),
    *routes.listing(listings.Audit),
    *routes.listing(listings.Notices),
    *routes.action(actions.ReadNotices),
    *routes.listing(listings.Parameters),
    *routes.action(uploads.Upload),
    *routes.listing(uploads.Jobs),
    *routes.download("file-template", _("Template"), EVERYONE, "text/csv", uploads.template, "kind"),
    *routes.listing(offers.Offers),
    *routes.action(offers.Decline),
    *request_routes.patterns(),
]
