from apps.market.requests import listing, positions, trades

__all__ = ["listing", "positions", "trades"]
