"""Sign-in through one of Panel's OAuth providers."""

import os
import tempfile
from pathlib import Path
from typing import Any

import panel as pn
from panel.auth import AUTH_PROVIDERS, OAuthProvider
from tornado.web import HTTPError, RequestHandler

from wbrm_core import InputError

from .notices import render_notice, signed_out_notice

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
    with tempfile.TemporaryDirectory() as folder:  # Panel takes only files, and reads them at once
        paths = {}
        for option, page in _local_templates().items():
            paths[option] = Path(folder, option)
            # ASCII, because Panel reads them in the system's encoding.
            paths[option].write_bytes(page.decode().encode("ascii", "xmlcharrefreplace"))
        return _TokenlessProvider(**paths)


def _local_templates() -> dict[str, bytes]:
    """Jinja templates in place of Panel's own, which fetch from other hosts."""
    return {
        # Only the providers `password` and `pam` show a form.
        "login_template": render_notice(
            "Sign in",
            "This server asks for your name and password. {{ errormessage | e }}",
            ask_password=True,
            ask_name=True,
        ),
        "logout_template": signed_out_notice(),
    }


def provider_identity(name: str) -> str:
    """A text that changes with the provider, its addresses, the key and the secret."""
    return repr([name, *(os.environ.get(variable, "") for variable in _PROVIDER_VARIABLES)])


class _TokenlessProvider(OAuthProvider):
    @property
    def login_handler(self) -> type[RequestHandler]:
        return type(
            "OAuthLoginHandler", (_DropsTokens, _ExplainsFailures, super().login_handler), {}
        )


class _DropsTokens(RequestHandler):
    """Keeps only the user's name. Tokens overflow a proxy's buffer, and the page needs none."""

    def set_cookie(self, name: str, *args: Any, **kwargs: Any) -> None:
        if name not in _TOKEN_COOKIES:
            super().set_cookie(name, *args, **kwargs)


class _ExplainsFailures(RequestHandler):
    def write_error(self, status_code: int, **kwargs: Any) -> None:
        error = kwargs["exc_info"][1] if "exc_info" in kwargs else None
        said = (error.log_message or "") if isinstance(error, HTTPError) else ""
        # For want of a description, Panel passes on the whole response, tokens and all.
        if not said or said.startswith(("HTTPResponse(", "{")):
            said = (
                "The sign-in provider did not give a usable answer. If this goes on, tell whoever "
                "runs this server: its log has the details."
            )
        self.clear_all_cookies()
        self.finish(render_notice("Sign-in failed", said, link_home="Try again"))
