"""The figures as files for print, and one HTML report that needs no other file."""

import base64
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path

import jinja2

from wbrm_core import InputError, __version__
from wbrm_core.doors.files import TABLE, FileKind, check_target, claimed, write_atomically
from wbrm_core.doors.jobs import Batch, Task
from wbrm_core.doors.theory import Verdict

from ..drawing.chart import Chart
from ..drawing.export import export
from ..drawing.typeset import typeset
from .catalogue import QUESTIONS
from .claims import RULE
from .claims_table import VERDICTS, claims_table
from .figure import Drawing, Figure
from .published import CREDIT
from .studies import Results

#: A picture is known by the marks that Matplotlib leaves at its start.
SUFFIXES = {
    "pdf": FileKind("a figure", rb"%PDF-1\.\d\n%\xac\xdc \xab\xba"),
    "png": FileKind("a figure", rb"(?s)\x89PNG.{,200}Matplotlib"),
    "csv": TABLE,
}
_REPORT = FileKind("a report", rb"(?s).{,400}in the Wigner band model, recomputed</title>")


@contextmanager
def claimed_folder(folder: Path, figures: Iterable[Figure], force: bool) -> Iterator[None]:
    """Fail now, and not after minutes of work, if a file of the report cannot be written."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            f"Cannot make the folder {folder}: {error.strerror}. Give --out another place."
        ) from None
    with claimed(folder / "report.html", _REPORT, force, flag="--force"):
        for figure in figures:
            named = [*folder.glob(f"{figure.name}.*"), *folder.glob(f"{figure.name}-*")]
            _check_targets(named, force)
        yield


def _check_targets(paths: Iterable[Path], force: bool) -> None:
    for path in paths:
        if kind := SUFFIXES.get(path.suffix[1:]):
            check_target(path, kind, force, "--force")


class Report:
    """`figures` maps each figure to the ending of its files' names, such as "-b8"."""

    def __init__(self, figures: Mapping[Figure, str], results: Results, quick: bool) -> None:
        self._endings, self._quick = figures, quick
        self._drawings = {figure: Drawing.of(figure, results) for figure in figures}
        self._files = {
            f"{stem}.{suffix}": Task(export, (chart, suffix), private=True)
            for figure in figures
            for stem, chart in self._charts(figure).items()
            for suffix in SUFFIXES
        }

    def printing(self) -> Batch[list[bytes]]:
        """The job whose result `write` takes."""
        return Batch(list(self._files.values()), list)

    def write(self, folder: Path, printed: list[bytes], force: bool = False) -> Path:
        _check_targets((folder / name for name in self._files), force)
        contents = dict(zip(self._files, printed, strict=True))
        contents["report.html"] = self._html(contents).encode()
        for name, content in contents.items():
            write_atomically(folder / name, content)
        return folder / "report.html"

    def tally(self) -> dict[Verdict, int]:
        """How many claims have each verdict."""
        counts = Counter(c.verdict for drawing in self._drawings.values() for c in drawing.claims)
        return {verdict: counts[verdict] for verdict in VERDICTS}

    def _charts(self, figure: Figure) -> dict[str, Chart]:
        return {
            chart.name + self._endings[figure]: chart for chart in self._drawings[figure].charts
        }

    def _html(self, contents: Mapping[str, bytes]) -> str:
        def heading(figure: Figure) -> str:
            link = f'<a href="#{figure.name}">{typeset(figure.title)}</a>'
            return f"{link} <span>{typeset(figure.describe())}</span>"

        def picture(stem: str) -> str:
            return "data:image/png;base64," + base64.b64encode(contents[f"{stem}.png"]).decode()

        assets = files("wbrm_app.assets")
        environment = jinja2.Environment(autoescape=True, trim_blocks=True, lstrip_blocks=True)
        environment.filters["typeset"] = typeset
        template = environment.from_string(assets.joinpath("report.html").read_text("utf-8"))
        return template.render(
            version=__version__,
            quick=self._quick,
            styles=assets.joinpath("styles", "paper-claims.css").read_text("utf-8"),
            tally=self.tally(),
            verdicts=VERDICTS,
            rule=RULE,
            credit=CREDIT,
            table=claims_table({heading(f): each.claims for f, each in self._drawings.items()}),
            questions=QUESTIONS,
            drawings=self._drawings,
            charts=self._charts,
            picture=picture,
        )
