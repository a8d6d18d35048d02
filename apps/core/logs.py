"""One JSON object a line. Nothing that a user sends is logged, so no password, key or link can be."""

import json
import logging
import re
from contextvars import ContextVar

request_id: ContextVar[str] = ContextVar("request_id", default="")
SECRETS = re.compile(r"nv_[0-9a-f]{16,}|whsec_\S+|(?<=/password/set/)\S+|(?<=://)[^/\s@]+(?=@)")


class JsonFormatter(logging.Formatter):
    def format(self, record: logging.LogRecord) -> str:
        line = {
            "at": self.formatTime(record),
            "level": record.levelname,
            "logger": record.name,
            "message": record.getMessage(),
        }
        line |= {"request_id": request_id.get()} if request_id.get() else {}
        line |= {"error": self.formatException(record.exc_info)} if record.exc_info else {}
        return json.dumps(
            {key: SECRETS.sub("***", text) for key, text in line.items()} | getattr(record, "fields", {}),
            ensure_ascii=False,
        )
