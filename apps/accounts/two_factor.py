"""Time-based codes (RFC 6238), and recovery codes."""

import hashlib
import hmac
import re
import secrets
from typing import Any

import pyotp
import segno
from django import forms
from django.db import transaction
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.utils.http import url_has_allowed_host_and_scheme
from django.utils.translation import gettext_lazy as _

from apps.accounts import audit
from apps.accounts.models import RecoveryCode, User
from apps.accounts.sessions import VERIFIED, throttled
from apps.core import throttle

STEP_SECONDS = 30
RECOVERY_CODES = 10


class CodeForm(forms.Form):
    code = forms.CharField(
        label=_("Code"), max_length=40, widget=forms.TextInput({"autocomplete": "one-time-code", "autofocus": True})
    )


def _digest(code: str) -> str:
    return hashlib.sha256(code.encode()).hexdigest()


def _accepts(user: User, secret: str, typed: str) -> bool:
    """Each code works once. The clocks may differ by a step."""
    code, now = re.sub(r"[\s-]", "", typed).lower(), int(timezone.now().timestamp()) // STEP_SECONDS
    for step in now - 1, now, now + 1:
        if hmac.compare_digest(pyotp.TOTP(secret).at(step * STEP_SECONDS).encode(), code.encode()):
            return bool(User.objects.filter(pk=user.pk, totp_step__lt=step).update(totp_step=step, totp_secret=secret))
    is_recovery = (
        bool(user.totp_secret) and RecoveryCode.objects.filter(user=user, digest=_digest(code)).delete()[0] > 0
    )
    if is_recovery:
        audit.record(user, "recovery code used", user.username, user.member_id)
    return is_recovery


@transaction.atomic
def _new_recovery_codes(user: User) -> list[str]:
    codes = [secrets.token_hex(8) for _each in range(RECOVERY_CODES)]
    RecoveryCode.objects.filter(user=user).delete()
    RecoveryCode.objects.bulk_create(RecoveryCode(user=user, digest=_digest(code)) for code in codes)
    audit.record(user, "recovery codes issued", user.username, user.member_id)
    return [f"{code[:8]}-{code[8:]}" for code in codes]


def page(request: Any) -> HttpResponse:
    user, form, target = (
        request.user,
        CodeForm(request.POST if request.method == "POST" else None),
        request.GET.get("next", ""),
    )
    target = target if url_has_allowed_host_and_scheme(target, allowed_hosts=None) else reverse("home")
    secret = user.totp_secret or request.session.setdefault("new_secret", pyotp.random_base32())
    context = {
        "heading": _("Two-factor sign-in"),
        "form": form,
        "next": target,
        "renews": request.session.get(VERIFIED),
    }
    if form.is_valid():
        if refused := throttled(request, tally := f"second factor {user.pk}"):
            return refused
        if _accepts(user, secret, form.cleaned_data["code"]):
            throttle.forgive(tally)
            request.session.cycle_key()
            request.session[VERIFIED] = True
            request.session.pop("new_secret", None)
            if user.totp_secret and not context["renews"]:
                return redirect(target)
            return render(request, "accounts/two_factor.html", {**context, "codes": _new_recovery_codes(user)})
        form.add_error("code", _("That code is wrong, or has been used."))
    if not user.totp_secret:
        address = pyotp.TOTP(secret).provisioning_uri(user.username, issuer_name="Novate")
        context |= {"secret": secret, "picture": segno.make(address).svg_data_uri(scale=4, light="white")}
    return render(request, "accounts/two_factor.html", context, status=400 if form.errors else 200)
