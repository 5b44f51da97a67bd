"""Panel's and Bokeh's variables win over the arguments they are given, and so over our guards."""

import logging
import os

#: They describe the OAuth provider, or say how much is logged.
_HONOURED = frozenset(
    {
        "BOKEH_LOG_LEVEL",
        "BOKEH_PY_LOG_LEVEL",
        "PANEL_LOG_LEVEL",
        "PANEL_OAUTH_AUTHORIZE_URL",
        "PANEL_OAUTH_EXPIRY",
        "PANEL_OAUTH_EXTRA_PARAMS",
        "PANEL_OAUTH_JWT_USER",
        "PANEL_OAUTH_KEY",
        "PANEL_OAUTH_LOGOUT_URL",
        "PANEL_OAUTH_REDIRECT_URI",
        "PANEL_OAUTH_SCOPE",
        "PANEL_OAUTH_SECRET",
        "PANEL_OAUTH_TOKEN_URL",
        "PANEL_OAUTH_USER_URL",
        "PANEL_USER_KEY",
    }
)

log = logging.getLogger(__name__)


def drop_overriding_variables() -> None:
    """Remove all the others, those of later versions too. Call it before Panel is imported."""
    theirs = {name for name in os.environ if name.startswith(("PANEL_", "BOKEH_"))}
    if dropped := sorted(theirs - _HONOURED):
        log.warning("Ignoring %s: wbrm makes these settings itself.", ", ".join(dropped))
    for name in dropped:
        del os.environ[name]
