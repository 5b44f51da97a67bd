"""The line above a tab that says what is wrong with the visitor's files, and takes dropped ones."""

from typing import Any

import param

from wbrm_core.doors.files import CHOICES, SUFFIXES

from ..parts.component import Component, script, styles
from ..session import Session
from .choice import MatrixChoice


class FileNotice(Component):
    shown = param.Dict({}, doc="Plain texts, and what is asked for. Empty beside the model.")

    _esm = script("files")
    _stylesheets = styles("files")
    _constants = {"suffixes": SUFFIXES, "choices": CHOICES}  # noqa: RUF012

    def __init__(self, session: Session) -> None:
        self._choice = choice = session.shared(MatrixChoice)
        actions: dict[str, Any] = {"expect": choice.expect, "dismiss": choice.drop_reading}
        super().__init__(session.guarded(actions), sizing_mode="stretch_width")

    def describe(self) -> None:
        choice, refusal, subject = self._choice, self._choice.refusal, self._choice.subject
        errors = [choice.problem] if choice.problem else []
        if refusal:
            stays = f" Still on show: {subject.title}." if subject and not errors else ""
            errors.insert(0, f"{refusal.file} was not opened. {refusal.reason}{stays}")
        self.shown = {
            "errors": errors,
            "refused": bool(refusal),
            "ambiguous": bool(refusal and refusal.is_ambiguous),
            "names": list(refusal.names) if refusal else [],
            "awaited": choice.awaited,
            "opened": choice.opened,
        }
