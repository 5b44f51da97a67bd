"""The matrix that a visitor has chosen, for any tab that wants it."""

from functools import partial
from typing import TYPE_CHECKING, Any

import param

from wbrm_core import InputError
from wbrm_core.ensembles.physical import usual_lams
from wbrm_core.files.readers.reading import ReadOptions
from wbrm_core.jobs.job import Job, Task, alone

from ...settings.matrix import MATRIX_SETTINGS, PARAMETER_KEYS, MatrixSettings
from ...settings.values import checked
from ..live import Live
from ..parts.transfers import Destination
from .source import File, Member, Source, check_rows, prepare_member, read_limits, read_upload

if TYPE_CHECKING:
    from ..session import Session

#: The chooser's entry for the visitor's own files. No link carries it.
FILES = "files"
SLOTS = ("matrix", "v")
_NEW_FAMILY = dict.fromkeys(("model_lam", "model_max_lam", "emin", "emax"))


class MatrixChoice(param.Parameterized):
    """Made by `Session.matrix`. Watch `current`."""

    current = param.Parameter(doc="The chosen `Member`, or None while it is not at hand.")
    news = param.Event(doc="Anything else has changed.")

    def __init__(self, session: "Session") -> None:
        super().__init__()
        self._session = session
        self.limits = read_limits(session.services.limits)
        self.settings = MatrixSettings()
        session.link(self.settings, *MATRIX_SETTINGS)
        #: The first file alone, and then with V. They are kept while a built-in model is on show.
        self.uploaded: list[Source] = []
        self.refusal = ""
        #: The reading options that the refusal names.
        self.asked: list[str] = []
        #: For the next file alone.
        self._options = ReadOptions()
        self._file_name = ""
        self._reader: Live[Source] = session.live(self._take_source)
        self._builder: Live[Member] = session.live(self._announce)
        for slot in SLOTS:
            take = partial(self._take_file, slot)
            destination = Destination(self.limits.check_bytes, take, self._refuse)
            session.browser.accept_uploads(slot, destination)
        try:
            self.source = Source(self.settings.built_in())
        except InputError as error:
            session.notify(str(error))
            self.settings.param.update(**dict.fromkeys(PARAMETER_KEYS))
            self.source = Source(self.settings.built_in())
        self._build()

    @property
    def lam(self) -> float:
        lam = self.settings.model_lam
        return usual_lams(self.source.family)[0] if lam is None else lam

    @property
    def max_lam(self) -> float:
        """Where the slider and the sweep end."""
        return self.settings.model_max_lam or usual_lams(self.source.family)[1]

    @property
    def error(self) -> str:
        return self._builder.error

    @property
    def activity(self) -> str:
        if self._reader.running:
            return "Reading the matrix"
        return "Building the matrix" if self._builder.running else ""

    def change(self, **values: Any) -> None:
        """Take settings as values or text. If one is refused, none changes."""
        if values.get("model") == FILES and self.uploaded:
            self._show(self.uploaded[-1])
            return
        accepted = {name: checked(MatrixSettings.param[name], values[name]) for name in values}
        if "model" in accepted:
            self._drop_upload()
            accepted = _NEW_FAMILY | dict.fromkeys(PARAMETER_KEYS) | accepted
        if accepted.keys() & PARAMETER_KEYS.keys():
            self.source = Source(self.settings.built_in(**accepted))
        self.settings.param.update(**accepted)
        self._build()

    def expect(self, options: dict[str, str]) -> None:
        """Read the next file with these options. An empty one is left to the reader."""
        given: dict[str, Any] = {name: options.get(name) or None for name in vars(ReadOptions())}
        if given["first_index"] in ("0", "1"):
            given["first_index"] = int(given["first_index"])
        self._options = ReadOptions(**given)

    def remove_v(self) -> None:
        del self.uploaded[1:]
        self.change(model=FILES)

    def stop_reading(self) -> bool:
        """False if no file was being read."""
        if was_reading := self._reader.running:
            self._drop_upload()
        return was_reading

    def _take_file(self, slot: str, name: str, content: bytes) -> None:
        if slot == "v" and not self.uploaded:
            self._refuse(name, "Open H₀ first, and then V.")
            return
        file, first = File(name, self._options), self.uploaded[0] if slot == "v" else None
        self._drop_upload()
        self._file_name = name
        task = Task(read_upload, (content, file, self.limits, first), private=True)
        self._reader.follow(object(), partial(alone, task))
        self._take_source()

    def _take_source(self) -> None:
        if source := self._reader.value:
            self.uploaded = [*self.uploaded[: len(source.files) - 1], source]
            self._show(source)
        elif error := self._reader.error:
            self._refuse(self._file_name, error)
        else:
            self._announce()

    def _refuse(self, name: str, message: str) -> None:
        """The matrix on show stays."""
        self._drop_upload()
        self.refusal = f"{name} was not opened. {message}"
        self.asked = [option for option in vars(ReadOptions()) if f"option {option} " in message]
        self._announce()

    def _drop_upload(self) -> None:
        self.refusal, self.asked, self._options = "", [], ReadOptions()
        self._reader.clear()  # which lets go of the file's bytes
        for slot in SLOTS:
            self._session.browser.cancel_upload(slot)

    def _show(self, source: Source) -> None:
        self._drop_upload()
        self.source = source
        first_model = MatrixSettings.param.model.default
        self.settings.param.update(_NEW_FAMILY | dict.fromkeys(PARAMETER_KEYS), model=first_model)
        self._build()

    def _build(self) -> None:
        self._builder.follow((self.source, self.lam), partial(self._job, self.source, self.lam))
        self._announce()

    def _job(self, source: Source, lam: float) -> Job[Member]:
        check_rows(source.family.n, self.limits)
        task = Task(prepare_member, (source.family, lam, self.limits), private=True)
        return alone(task).then(partial(Member, source, lam))

    def _announce(self) -> None:
        names = [file.name for source in self.uploaded[-1:] for file in source.files]
        being_read = [self._file_name] if self._reader.running else []
        self._session.browser.hold_files("matrix", names + being_read)
        if self.current is not self._builder.value:
            self.current = self._builder.value
        self.news = True
