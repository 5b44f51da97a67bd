"""Sign-in through one of Panel's OAuth providers."""

import os
from typing import Any

import panel as pn
from panel.auth import AUTH_PROVIDERS, OAuthProvider
from tornado.web import RequestHandler

from wbrm_core import InputError

_TOKEN_COOKIES = ("access_token", "id_token", "refresh_token", "oauth_expiry")
#: These decide who can sign in. Azure's providers read the last.
_PROVIDER_VARIABLES = (
    "PANEL_OAUTH_KEY",
    "PANEL_OAUTH_SECRET",
    "PANEL_OAUTH_EXTRA_PARAMS",
    "PANEL_OAUTH_AUTHORIZE_URL",
    "PANEL_OAUTH_TOKEN_URL",
    "PANEL_OAUTH_USER_URL",
    "AAD_TENANT_ID",
)


def oauth_provider(name: str) -> OAuthProvider:
    """Raises InputError if Panel has no provider of this name, or its key is missing."""
    if name not in AUTH_PROVIDERS:
        known = ", ".join(sorted(AUTH_PROVIDERS))
        raise InputError(f"--oauth-provider must be one of {known}, not {name!r}.")
    if not os.environ.get("PANEL_OAUTH_KEY"):
        raise InputError("OAuth needs PANEL_OAUTH_KEY and PANEL_OAUTH_SECRET from your provider.")
    pn.config.oauth_provider = name  # type: ignore[misc]  # Panel's own way to set it
    return _TokenlessProvider()


def provider_identity(name: str) -> str:
    """A text that changes with the provider, its addresses, the key and the secret."""
    return repr([name, *(os.environ.get(variable, "") for variable in _PROVIDER_VARIABLES)])


class _TokenlessProvider(OAuthProvider):
    @property
    def login_handler(self) -> type[RequestHandler]:
        return type("OAuthLoginHandler", (_DropsTokens, super().login_handler), {})


class _DropsTokens(RequestHandler):
    """Keeps only the user's name. Tokens overflow a proxy's buffer, and the page needs none."""

    def set_cookie(self, name: str, *args: Any, **kwargs: Any) -> None:
        if name not in _TOKEN_COOKIES:
            super().set_cookie(name, *args, **kwargs)
