"""What every request that moves positions shares."""

from collections.abc import Sequence
from typing import Any, TypeVar

from django.utils.translation import gettext_lazy as _
from django_scopes import get_scope

from apps.accounts.fields import MemberField
from apps.accounts.kinds import Kind
from apps.accounts.models import Account, Member, Request, Segregation, User
from apps.core.access import all_members
from apps.core.actions import Fact
from apps.core.errors import Refusal
from apps.core.tables.columns import Column
from apps.positions import selectors as positions
from apps.positions.models import Side
from apps.risk import effects

R = TypeVar("R", bound=Request)
RECEIVER = Column("to_member", _("To member"), source="counterparty__code")


class Moves(Kind[R]):
    def sides(self, request: R) -> list[Side]:
        """Unsaved."""
        raise NotImplementedError

    def lock(self, request: R) -> None:
        positions.lock()

    def facts(self, request: R) -> Sequence[Fact]:
        return effects.of_sides(self.sides(request), get_scope()["member"])

    def facts_for_counterparty(self, request: R) -> Sequence[Fact]:
        with all_members():
            sides = self.sides(request)
        return effects.of_sides(sides, request.counterparty_id)

    def execute(self, request: R, by: User | None) -> None:
        Side.objects.bulk_create(self.sides(request), batch_size=2000)


class ReceiverField(MemberField):
    def find(self, code: str) -> Member | None:
        with all_members():
            return super().find(code)

    def codes(self) -> Any:
        return ()


def check_receiver(request: Request, giver: Account) -> None:
    if request.counterparty_id and request.counterparty_id == request.member_id:
        raise Refusal(_("Name another member."), field="to_member", code="invalid")
    if any(each and each.standing != Member.Standing.GOOD for each in (request.member, request.counterparty)):
        raise Refusal(_("A member in default neither gives nor takes positions by request."), code="in_default")
    taker = request.receiving_account
    if taker and taker != giver and taker.kind == Account.Kind.SUSPENSE:
        raise Refusal(_("Nothing is moved into a suspense account."), field=receiving_field(request), code="invalid")


def receiving_field(request: Request) -> str:
    return "receiving_account" if request.counterparty_id else "to_account"


def house_to_client(giver: Account, taker: Account | None) -> bool:
    return (
        giver.kind == Account.Kind.HOUSE
        and taker is not None
        and Account.segregation_of(taker.kind) == Segregation.CLIENT
    )
