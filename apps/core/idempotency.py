"""A write that is sent again, or twice at once, acts once."""

import hashlib
import json
import re
from collections.abc import Callable
from typing import Any

from django.db import transaction
from django.http import QueryDict
from rest_framework.request import Request
from rest_framework.response import Response

from apps.core import db
from apps.core.errors import Conflict, Refusal
from apps.core.models import Answer

HEADER = "Idempotency-Key"
NEVER_STORED = "secret"  # an attribute of a response, which names the value that is shown only once


def _fingerprint(request: Request) -> str:
    def content(file: Any) -> str:
        digest = hashlib.file_digest(file.file, "sha256").hexdigest()
        file.seek(0)
        return digest

    data = request.data.dict() if isinstance(request.data, QueryDict) else request.data
    return hashlib.sha256(
        json.dumps([request.get_full_path(), data], sort_keys=True, default=content).encode()
    ).hexdigest()


def once(request: Request, act: Callable[[], Response]) -> Response:
    """A refusal changes nothing, so it is not kept, and the key can be used again."""
    key = request.headers.get(HEADER)
    if key is None:
        return act()
    if not re.fullmatch(r"[ -~]{1,255}", key):
        raise Refusal("An Idempotency-Key is 1 to 255 printable ASCII characters.", field=HEADER, code="invalid")
    whose, fingerprint = {"user_id": request.user.pk, "key": key}, _fingerprint(request)
    with transaction.atomic():
        db.lock(f"answer {whose}")
        if first := Answer.objects.filter(**whose).first():
            if first.fingerprint != fingerprint:
                raise Conflict("This Idempotency-Key was used for another request.", code="idempotency_key_reused")
            return Response(json.loads(first.body), first.status, headers={"Idempotent-Replayed": "true"})
        response = act()
        body = {
            name: None if value == getattr(response, NEVER_STORED, None) else value
            for name, value in response.data.items()
        }
        Answer.objects.create(**whose, fingerprint=fingerprint, status=response.status_code, body=json.dumps(body))
        return response
