"""The matrix that a visitor has chosen, for every tab that shows it."""

from dataclasses import replace
from functools import partial
from typing import Any

from wbrm_core import InputError
from wbrm_core.doors.files import ReadOptions
from wbrm_core.doors.jobs import Job, PreparedMatrix, Task, alone
from wbrm_core.doors.models import MODELS, has_disorder, usual_lams

from ...settings.matrix import MATRIX_SETTINGS, PARAMETER_KEYS, MatrixSettings
from ...settings.values import checked
from ..live import Live
from ..parts.transfers import Destination, shown_name
from ..session import Session
from .subject import BuiltInOrigin, DisorderAverage, FamilyMember, Origin
from .upload import File, Refusal, Upload, check_rows, prepare_member, read_limits, read_upload

#: The chooser's entry for the visitor's own files.
FILES = "files"
SLOTS = ("matrix", "v")
#: Another family starts from these.
_AFRESH = {name: MatrixSettings.param[name].default for name in MATRIX_SETTINGS if name != "units"}


class MatrixChoice:
    """The address decides. It names an upload's files, which only the visitor can supply."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self.limits = read_limits(session.services.limits)
        self.settings = MatrixSettings()
        session.link(self.settings, *MATRIX_SETTINGS)
        for parameter in MODELS[self.settings.model].parameters:
            key = f"model_{parameter.name}"
            try:
                if (value := getattr(self.settings, key)) is not None:
                    parameter.checked(value)
            except InputError as error:
                session.refuse_key(key, error)
                setattr(self.settings, key, None)
        #: The first file alone, and then with V. They are kept while a built-in model is on show.
        self.uploaded: list[Upload] = []
        #: How many files have been opened.
        self.opened = 0
        self.refusal: Refusal | None = None
        #: For the next file alone.
        self._options = ReadOptions()
        self._file_name = ""
        self._reader: Live[Upload | Refusal] = session.live()
        self._builder: Live[PreparedMatrix] = session.live()
        for slot in SLOTS:
            actions = session.guarded({"take": partial(self.take, slot), "refuse": self._refuse})
            session.browser.accept_uploads(slot, Destination(self.limits.check_bytes, **actions))

    @property
    def origin(self) -> Origin | None:
        """None while the files that the address names are not open."""
        if not self.settings.file:
            return BuiltInOrigin(self.settings.built_in())
        wanted = self.settings.file_id
        return next((upload for upload in self.uploaded if upload.content_id == wanted), None)

    @property
    def subject(self) -> FamilyMember | None:
        if (origin := self.origin) is None:
            return None
        lam = self.settings.model_lam
        lam = usual_lams(origin.family)[0] if lam is None else lam
        ends, count = self.settings.energy_range, self.settings.model_realizations
        if count > 1 and isinstance(origin, BuiltInOrigin) and self.is_random:
            return DisorderAverage(origin, lam, ends, count)
        return FamilyMember(origin, lam, ends)

    @property
    def is_random(self) -> bool:
        """Whether there are other realizations to average over."""
        return isinstance(origin := self.origin, BuiltInOrigin) and has_disorder(origin.family)

    @property
    def average(self) -> DisorderAverage | None:
        """`subject`, if it has more than one realization."""
        return subject if isinstance(subject := self.subject, DisorderAverage) else None

    @property
    def max_lam(self) -> float:
        """Where the slider and the sweep end."""
        origin = self.origin
        return self.settings.model_max_lam or (usual_lams(origin.family)[1] if origin else 1.0)

    @property
    def matrix(self) -> PreparedMatrix | None:
        """The first of `subject`, as of the last `follow`, or None while it is not at hand."""
        return self._builder.value

    @property
    def awaited(self) -> tuple[str, str] | None:
        """The slot and the name of the file that the address needs next."""
        if self.origin:
            return None
        if self.settings.v_file and self._is_as_named(self.uploaded[:1], self.settings.file):
            return "v", shown_name(self.settings.v_file)
        return "matrix", shown_name(self.settings.file)

    @property
    def problem(self) -> str:
        """Why there will be no matrix."""
        if awaited := self.awaited:
            return f"This view was of {awaited[1]}: open it again."
        return self._builder.error

    def follow(self) -> dict[Live[Any], str]:
        """As `Tab.follow`."""
        if isinstance(read := self._reader.value, Upload):
            self._take_upload(read)
        elif read or self._reader.error:
            self._refuse(self._file_name, self._reader.error, read)
        if subject := self.subject:
            key = subject.origin, subject.lam
            self._builder.follow(key, partial(self._job, *key))
        else:
            self._builder.clear()
        names = [file.name for upload in self.uploaded[-1:] for file in upload.files]
        being_read = [self._file_name] if self._reader.pending else []
        self._session.browser.hold_files("matrix", names + being_read)
        return {self._reader: "Reading the file", self._builder: "Building the matrix"}

    def change(self, **values: Any) -> None:
        """Take settings as values or text. If one is refused, none changes."""
        if values.get("model") == FILES and self.uploaded:
            self._show(self.uploaded[-1])
            return
        accepted = {name: checked(MatrixSettings.param[name], values[name]) for name in values}
        if accepted.keys() & {"emin", "emax"}:
            accepted.setdefault("all_states", False)
        if "model" in accepted:
            accepted = _AFRESH | accepted
        if accepted.keys() & PARAMETER_KEYS.keys():
            self.settings.built_in(**accepted)
            self.drop_reading()
        self.settings.param.update(**accepted)

    def expect(self, options: dict[str, str]) -> None:
        """Read the next file with these options. An empty one is left to the reader."""
        given: dict[str, Any] = {name: options.get(name) or None for name in vars(ReadOptions())}
        if given["first_index"] in ("0", "1"):
            given["first_index"] = int(given["first_index"])
        self._options = ReadOptions(**given)

    def remove_v(self) -> None:
        del self.uploaded[1:]
        self.change(model=FILES)

    def take(self, slot: str, name: str, content: bytes) -> None:
        if slot == "v" and not self.uploaded:
            self._refuse(name, "Open H₀ first, and then V.")
            return
        file, first = File(name, self._options), self.uploaded[0] if slot == "v" else None
        self.drop_reading()
        self._file_name = name
        task = Task(read_upload, (content, file, self.limits, first), private=True)
        self._reader.follow_task(object(), task)

    def drop_reading(self) -> None:
        """Forget the file that is on its way, or was refused."""
        self.refusal, self._options = None, ReadOptions()
        self._reader.clear()  # which lets go of the file's bytes
        for slot in SLOTS:
            self._session.browser.cancel_upload(slot)

    def _take_upload(self, upload: Upload) -> None:
        """Files that the address names keep its λ and its range."""
        settings = self.settings
        was_awaited = self.awaited is not None
        self.uploaded = [*self.uploaded[: len(upload.files) - 1], upload]
        self.opened += 1
        self.drop_reading()
        if upload.content_id == settings.file_id:
            settings.param.update(upload.address)
        elif self._is_as_named([upload], settings.file, settings.v_file):
            if was_awaited:
                self._session.notify(
                    f"{upload.title} is not the same matrix as when this link was made."
                )
            settings.param.update(upload.address)
        elif not (was_awaited and self._is_as_named([upload], settings.file)):  # V is still due
            self._show(upload)

    @staticmethod
    def _is_as_named(uploads: list[Upload], *names: str) -> bool:
        given = [file.name for upload in uploads for file in upload.files]
        return given == [name for name in names if name]

    def _refuse(self, name: str, reason: str, refusal: Refusal | None = None) -> None:
        """The matrix on show stays."""
        self.drop_reading()
        self.refusal = replace(refusal or Refusal(reason), file=name)

    def _show(self, upload: Upload) -> None:
        self.drop_reading()
        self.settings.param.update(_AFRESH | upload.address)

    def _job(self, origin: Origin, lam: float) -> Job[PreparedMatrix]:
        check_rows(origin.family.n, self.limits)
        return alone(Task(prepare_member, (origin.family, lam, self.limits), private=True))
