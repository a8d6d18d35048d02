from apps.fx.requests import house, members

__all__ = ["house", "members"]
