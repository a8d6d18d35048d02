from apps.defaults.requests import auctions, ordinary, steps

__all__ = ["auctions", "ordinary", "steps"]
