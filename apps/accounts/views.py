from typing import Any

from django.conf import settings
from django.contrib import messages
from django.contrib.auth import views as auth
from django.contrib.auth.forms import AuthenticationForm
from django.db import transaction
from django.http import HttpResponse
from django.urls import reverse_lazy
from django.utils.translation import gettext_lazy as _

from apps.accounts import audit
from apps.accounts.models import User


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

    def form_valid(self, form: Any) -> HttpResponse:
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
