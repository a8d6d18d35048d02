import hashlib
from typing import Any
from unicodedata import normalize

from django import forms
from django.conf import settings
from django.contrib import messages
from django.contrib.auth import views as auth
from django.contrib.auth.forms import AuthenticationForm
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse_lazy
from django.utils.translation import gettext_lazy as _
from django.views.generic import FormView

from apps.accounts import audit, users
from apps.accounts.models import User
from apps.accounts.sessions import throttled
from apps.core import throttle


class SignInForm(AuthenticationForm):
    error_messages = {**AuthenticationForm.error_messages, "invalid_login": _("That name and password do not match.")}

    def __init__(self, *args: Any, **options: Any):
        super().__init__(*args, **options)
        self.fields["username"].label = _("Sign-in name")

    def clean_username(self) -> str:
        return self.cleaned_data["username"].lower()


class SignIn(auth.LoginView):
    form_class = SignInForm
    template_name = "accounts/sign_in.html"
    extra_context = {"heading": _("Sign in")}

    def post(self, request: HttpRequest, *args: Any, **options: Any) -> HttpResponse:
        name = normalize("NFKC", request.POST.get("username", "")).strip().lower()
        self.tally = f"sign-in {hashlib.sha256(name.encode()).hexdigest()}"
        return throttled(request, self.tally) or super().post(request, *args, **options)

    def form_valid(self, form: Any) -> HttpResponse:
        throttle.forgive(self.tally)
        audit.record(form.get_user(), "signed in", self.request.META.get("REMOTE_ADDR", ""), form.get_user().member_id)
        return super().form_valid(form)

    def form_invalid(self, form: Any) -> HttpResponse:
        if user := User.for_sign_in.filter(username=form.cleaned_data.get("username", "")).first():
            audit.record(None, "sign-in refused", user.username, user.member_id)
        return super().form_invalid(form)


class ChangePassword(auth.PasswordChangeView):
    template_name = "accounts/password.html"
    success_url = reverse_lazy(settings.LOGIN_REDIRECT_URL)
    extra_context = {"heading": _("Change your password")}

    @transaction.atomic
    def form_valid(self, form: Any) -> HttpResponse:
        audit.record(form.user, "password changed", form.user.username, form.user.member_id)
        messages.success(self.request, _("Your password is changed."))
        return super().form_valid(form)


class ForgottenForm(forms.Form):
    email = forms.EmailField(label=_("Email"), max_length=254)


class Forgotten(FormView):
    form_class = ForgottenForm
    template_name = "accounts/password.html"
    extra_context = {"heading": _("Forgotten password"), "button": _("Send me a link")}

    def form_valid(self, form: Any) -> HttpResponse:
        email = form.cleaned_data["email"].lower()
        if refused := throttled(self.request, f"forgotten {email}"):
            return refused
        for user in User.for_sign_in.filter(email__iexact=email, is_active=True, is_service=False):
            users.send_link(user, _("Your password"), _("If you asked to, choose a new password for {user} here:"))
        messages.success(self.request, _("If that address is one of a user's, a link is on its way."))
        return redirect("sign-in")


class SetPassword(auth.PasswordResetConfirmView):
    template_name = "accounts/password.html"
    success_url = reverse_lazy("sign-in")
    extra_context = {"heading": _("Choose your password")}

    @transaction.atomic
    def form_valid(self, form: Any) -> HttpResponse:
        audit.record(form.user, "password set by link", form.user.username, form.user.member_id)
        messages.success(self.request, _("Your password is set. Sign in with it."))
        return super().form_valid(form)
