from apps.delivery.requests import goods, house, steps, tenders

__all__ = ["goods", "house", "steps", "tenders"]
