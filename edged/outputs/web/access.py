"""Who may read, and who may act."""

import hmac
import ipaddress
from urllib.parse import urlsplit

from werkzeug.wrappers import Request

_PROXY_HEADERS = ("Forwarded", "X-Forwarded-For", "X-Forwarded-Host", "X-Real-IP")


class Access:
    def __init__(self, token: str) -> None:
        self._token = token.encode()

    def may_read(self, request: Request) -> bool:
        return _is_local(request) or self._is_token(_bearer(request) or _password(request))

    def may_act(self, request: Request, form_token: str = "") -> bool:
        """Not by Basic login: a browser adds that to whatever another site makes it send."""
        return self._is_token(_bearer(request) or form_token.strip())

    def _is_token(self, offered: str | None) -> bool:
        return hmac.compare_digest(offered.encode(), self._token) if offered else False


def _bearer(request: Request) -> str | None:
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    return token.strip() if scheme.lower() == "bearer" else None


def _password(request: Request) -> str | None:
    login = request.authorization
    return login.password if login and login.type == "basic" else None


def _is_local(request: Request) -> bool:
    """A site that points its own name at 127.0.0.1 comes from loopback too, but under that name."""
    try:
        host = urlsplit(f"//{request.headers.get('Host', 'localhost')}").hostname
    except ValueError:
        return False
    return (
        _is_loopback(request.remote_addr)
        and (host == "localhost" or _is_loopback(host))
        and not any(header in request.headers for header in _PROXY_HEADERS)
    )


def _is_loopback(text: str | None) -> bool:
    try:
        address = ipaddress.ip_address(text or "")
    except ValueError:
        return False
    return (getattr(address, "ipv4_mapped", None) or address).is_loopback
