from django.contrib.auth.views import LogoutView
from django.urls import path

from apps.accounts import actions, listings, offers, request_routes, views
from apps.core import routes
from apps.core.access import EVERYONE, allow, public

urlpatterns = [
    path("sign-in/", public(views.SignIn.as_view()), name="sign-in"),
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
    *routes.action(actions.Upload),
    *routes.listing(offers.Offers),
    *routes.action(offers.Decline),
    *request_routes.patterns(),
]
