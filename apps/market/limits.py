"""Speculative position limits and large positions (TFEX 604.01), for each owner's accounts together."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping
from datetime import date
from decimal import Decimal
from typing import Any

from django.db.models import Case, F, Q, QuerySet, Sum, Value, When
from django.db.models.functions import Abs, Coalesce, NullIf
from django.utils.translation import gettext_lazy as _

from apps.accounts import notices
from apps.accounts.models import Account
from apps.contracts import selectors as contracts
from apps.contracts.models import Product, Series
from apps.core import db
from apps.core.money import rounded
from apps.core.tables.columns import Row, address
from apps.margin.market import Market
from apps.market.models import Exemption, LargePosition
from apps.market.parameters import LIMIT_WARNING
from apps.positions.models import Position

ALL = "All months"
STATES = [
    ("good", _("Within")),
    ("reportable", _("Large position")),
    ("warning", _("Near the limit")),
    ("breach", _("Over the limit")),
]
# An omnibus or overseas account stands for many owners, whom the member must watch.
OWNER = Case(
    When(account__kind=Account.Kind.HOUSE, then="member__code"),
    default=Coalesce(NullIf("account__owner", Value("")), "account__code"),
)


def owned(positions: QuerySet[Any]) -> QuerySet[Any]:
    return positions.filter(account__kind__in=(Account.Kind.HOUSE, Account.Kind.CLIENT)).annotate(holder=OWNER)


class Limits:
    def __init__(self, day: date, market: Market):
        self.market, self.warning, self.series = market, LIMIT_WARNING.on(day), contracts.live_series(day)
        self.products = {(each.code, each.kind): each for each in Product.objects.all()}
        self.exempt = {
            (each.owner, each.root): each.limit for each in Exemption.objects.filter(until__gte=day).order_by("pk")
        }
        futures = sorted(
            (s for s in self.series.values() if not s.right and not s.expires_by(market.day)),
            key=lambda s: s.month,
            reverse=True,
        )
        self.nearest = {each.product.code: f"{each.month:%b %Y}" for each in futures}
        self.deltas: dict[int, Decimal] = {}

    def least(self) -> Any:
        """For each root, the fewest contracts that could be worth a row."""
        sizes: dict[str, list[Any]] = defaultdict(list)
        for product in self.products.values():
            limits = filter(None, (product.position_limit, product.nearest_month_limit))
            sizes[product.code] += [product.large_position, *(int(limit * self.warning) for limit in limits)]
        return {root: min(counts) for root, counts in sizes.items()}

    def delta(self, series: Series) -> Decimal:
        """In standard futures. An option that cannot be priced counts in full."""
        if series.pk not in self.deltas:
            delta = -1.0 if series.right == "P" else 1.0
            if series.right and not any(self.market.lacks(series)):
                delta = self.market.contract(series).delta
            self.deltas[series.pk] = rounded(delta) * series.multiplier / series.product.multiplier
        return self.deltas[series.pk]

    def rows(self, owner: str, root: str, nets: Mapping[int, int]) -> Iterator[Row]:
        future, option = self.products[root, "future"], self.products.get((root, "option"))
        by_delta, futures, options = (defaultdict[str, Any](int) for _each in range(3))
        for pk, net in nets.items():
            series = self.series[pk]
            for scope in ALL, f"{series.month:%b %Y}":
                by_delta[scope] += net * self.delta(series)
                futures[scope] += 0 if series.right else net
            for scope in (series.symbol, f"All {series.get_right_display().lower()}s") if series.right else ():
                options[scope] += net
        for scope, net in by_delta.items():
            is_nearest = scope == self.nearest.get(root) and future.nearest_month_limit
            limit = future.nearest_month_limit if is_nearest else future.position_limit
            limit = limit and max(limit, self.exempt.get((owner, root), 0))
            use = round(abs(net) / limit, 4) if limit else None
            status = "reportable" if abs(futures[scope]) >= future.large_position else "good"
            status = (
                "breach"
                if limit and abs(net) > limit
                else "warning"
                if limit and abs(net) >= limit * self.warning
                else status
            )
            yield {
                "owner": owner,
                "root": root,
                "scope": scope,
                "net": round(net, 1),
                "limit": limit,
                "use": use,
                "status": status,
            }
        for scope, net in options.items():
            if option and abs(net) >= option.large_position:
                yield {
                    "owner": owner,
                    "root": root,
                    "scope": scope,
                    "net": net,
                    "limit": None,
                    "use": None,
                    "status": "reportable",
                }

    def assess(self, positions: QuerySet[Any], holders: Collection[tuple[str, str]]) -> Iterator[tuple[set[int], Row]]:
        """Rows with the members that they are of: each member's part, and where an owner has several, the whole."""
        lines = owned(positions).filter(holder__in={owner for owner, _root in holders})
        books: dict[tuple[str, str], dict[int, Counter[int]]] = defaultdict(lambda: defaultdict(Counter))
        for owner, member, pk, net in lines.values_list("holder", "member", "series", F("long") - F("short")):
            if (key := (owner, self.series[pk].product.code)) in holders:
                books[key][member][pk] += net
        for key, parts in books.items():
            whole: Counter[int] = Counter()
            for member, nets in parts.items():
                whole.update(nets)
                yield from (({member}, row) for row in self.rows(*key, nets))
            yield from ((set(parts), row) for row in self.rows(*key, whole) if len(parts) > 1)


def sizes(positions: QuerySet[Any]) -> QuerySet[Any]:
    return (
        owned(positions).values_list("holder", "series__product__code").annotate(size=Sum(Abs(F("long") - F("short"))))
    )


def record(day: date) -> None:
    db.allow_large_sums()
    limits, positions = Limits(day, Market.at_close(day)), Position.objects.filter(date=day)
    least = limits.least()
    # Only an account that is large by itself, or that shares its owner, can matter.
    large = positions.values("account").annotate(size=Sum(F("long") + F("short"))).filter(size__gte=min(least.values()))
    shared = Account.objects.filter(Q(kind=Account.Kind.HOUSE) | ~Q(owner=""))
    positions = positions.filter(
        account__any=[*large.values_list("account", flat=True), *shared.values_list("pk", flat=True)]
    )
    holders = {(owner, root) for owner, root, size in sizes(positions) if size >= least[root]}
    LargePosition.objects.bulk_create(
        LargePosition(date=day, member_id=None if len(members) > 1 else min(members), **row)
        for members, row in limits.assess(positions, holders)
        if row["status"] != "good"
    )


def warn(day: date) -> None:
    near = LargePosition.objects.filter(date=day, status__in=("warning", "breach")).order_by("status")
    for owner, root in {*near.values_list("owner", "root")}:
        worst = near.filter(owner=owner, root=root)[0]
        members = (
            owned(Position.objects.filter(date=day, series__product__code=root))
            .filter(holder=owner)
            .values_list("member", flat=True)
        )
        text = _("{owner} in {root}, with all of its accounts together: {state}.").format(
            owner=owner, root=root, state=dict(STATES)[worst.status].lower()
        )
        notices.send_each([*set(members), notices.STAFF], text, address("position-limits", owner=owner))
