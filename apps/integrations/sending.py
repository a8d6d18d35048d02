"""Posting to a member's address, and to nowhere that a member should not be able to reach through us."""

import ipaddress
import re
import socket
import ssl
from collections.abc import Iterable
from contextlib import closing, suppress
from http.client import HTTPConnection, HTTPException
from urllib.parse import SplitResult, urljoin, urlsplit

from django.conf import settings
from django.utils.translation import gettext_lazy as _

from apps.core.errors import Refusal

TIMEOUT_SECONDS = 5
MOST_REDIRECTS = 3


def is_public(address: str) -> bool:
    ip = ipaddress.ip_address(address.partition("%")[0])
    if isinstance(ip, ipaddress.IPv6Address) and (
        inner := ip.ipv4_mapped
        or ip.sixtofour
        or (ip in ipaddress.ip_network("64:ff9b::/96") and ipaddress.ip_address(ip.packed[12:]))
    ):
        return is_public(str(inner))
    return ip.is_global and not ip.is_multicast


def _require_public(addresses: Iterable[str]) -> None:
    if "private" not in settings.NOVATE_WEBHOOKS_ALLOW and not all(map(is_public, addresses)):
        raise Refusal(_("The address is private."), field="url", code="private_address")


def parse(url: str) -> SplitResult:
    """What can be refused with no network. A name is looked up each time that it is used."""
    try:
        parts = urlsplit(url)
        is_sound = parts.hostname and parts.port != 0 and "@" not in parts.netloc and re.fullmatch(r"[!-~]+", url)
    except ValueError:
        is_sound = False
    if not is_sound or parts.scheme not in ("https", *({"http"} & {*settings.NOVATE_WEBHOOKS_ALLOW})):
        raise Refusal(_("Give an https:// address, with no user name in it."), field="url", code="invalid")
    with suppress(ValueError):
        _require_public(["127.0.0.1" if parts.hostname == "localhost" else str(parts.hostname)])
    return parts


def post(url: str, body: bytes, headers: dict[str, str], redirects: int = MOST_REDIRECTS) -> int:
    """The status of the answer. We connect to the very address that was checked, so a name cannot change under us."""
    parts = parse(url)
    host, port = str(parts.hostname), parts.port or (443 if parts.scheme == "https" else 80)
    try:
        addresses = [str(each[4][0]) for each in socket.getaddrinfo(host, port, type=socket.SOCK_STREAM)]
        _require_public(addresses)
        with closing(HTTPConnection(host, port)) as link:
            link.sock = socket.create_connection((addresses[0], port), TIMEOUT_SECONDS)
            if parts.scheme == "https":
                link.sock = ssl.create_default_context().wrap_socket(link.sock, server_hostname=host)
            link.request(
                "POST",
                parts._replace(scheme="", netloc="", fragment="").geturl() or "/",
                body,
                {"Host": parts.netloc, **headers},
            )
            answer = link.getresponse()
    except (OSError, HTTPException, UnicodeError) as error:
        raise Refusal(f"No answer: {type(error).__name__}") from None
    if answer.status in (307, 308) and redirects and "redirects" in settings.NOVATE_WEBHOOKS_ALLOW:
        return post(urljoin(url, answer.headers.get("Location", "")), body, headers, redirects - 1)
    return answer.status
