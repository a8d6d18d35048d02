from collections.abc import Iterable


class Refusal(Exception):
    """Work that Novate will not do, with the cause in words that a clerk can act on.

    Pages show it beside `field`, the API returns it under `code`, and commands print it and exit non-zero.
    `values` fill the braces of the message, so that the message itself can be translated.
    """

    def __init__(self, message: object, /, *, field: str | None = None, code: str = "refused", **values: object):
        super().__init__(str(message).format(**values) if values else str(message))
        self.field = field
        self.code = code


class Forbidden(Refusal):
    """The user's role, or their part in a request, does not allow this."""


class Conflict(Refusal):
    """The state has moved on: the request is already decided, or the day is being cleared."""


class Missing(Refusal):
    """Prices or rates without which money cannot be worked out."""

    def __init__(self, heading: object, items: Iterable[str]):
        self.items = list(items)
        super().__init__("\n  ".join([str(heading), *self.items]), code="missing_input")
