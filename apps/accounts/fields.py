from typing import Any

from django.utils.translation import gettext_lazy as _

from apps.accounts.models import Account, Member
from apps.core.fields import LookupField


class MemberField(LookupField):
    def __init__(self, **options: Any):
        super().__init__(**{"label": _("Member"), **options})

    def find(self, code: str) -> Member | None:
        return Member.objects.filter(code=code).first()

    def codes(self) -> Any:
        return Member.objects.order_by("code").values_list("code", flat=True)


class AccountField(LookupField):
    def __init__(self, **options: Any):
        super().__init__(**{"label": _("Account"), **options})

    def find(self, code: str) -> Account | None:
        return Account.objects.filter(code=code).first()

    def codes(self) -> Any:
        return Account.objects.order_by("code").values_list("code", flat=True)
