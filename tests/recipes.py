"""Apply a recipe of docs/architecture.md to a copy of the source, and run a program on that copy.

A recipe is a section with one `python` block, whose first line is a comment with the new file's
path, and `diff` blocks. Each of those begins with `+++ PATH`, and its other lines begin with a
space, `-` or `+`. The lines without a `+` must stand in that file once.
"""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
MOST_LINES_ELSEWHERE = 2
#: Where each folder of the repository is once it is installed.
INSTALLED = {"wbrm_core": "wbrm_core", "app": "wbrm_app", "assets": "wbrm_app/assets"}


def blocks(heading, language):
    page = (ROOT / "docs" / "architecture.md").read_text(encoding="utf-8")
    section = re.search(rf"^### {heading}\n(.*?)(?=^##+ |\Z)", page, re.DOTALL | re.MULTILINE)[1]
    return re.findall(rf"```{language}\n(.*?)```", section, re.DOTALL)


class Copy:
    """The source in `folder`, with the recipe under this heading applied."""

    def __init__(self, folder, heading):
        self.site = folder / "site"
        for name, installed in INSTALLED.items():
            left_out = shutil.ignore_patterns("__pycache__", "screenshots")
            shutil.copytree(ROOT / name, self.site / installed, ignore=left_out)
        (new_file,) = blocks(heading, "python")
        path = self._path(new_file.splitlines()[0].removeprefix("# "))
        assert not path.exists()
        path.parent.mkdir(exist_ok=True)
        path.write_text(new_file, encoding="utf-8")
        assert sum(map(self._patch, blocks(heading, "diff"))) <= MOST_LINES_ELSEWHERE

    def _path(self, name):
        top, rest = name.split("/", 1)
        return self.site / INSTALLED[top] / rest

    def _patch(self, diff):
        """Gives the number of lines that were added or changed."""
        title, *lines = diff.splitlines(keepends=True)
        old, new = ("".join(line[1:] for line in lines if line[0] != other) for other in "+-")
        path = self._path(title.removeprefix("+++ ").strip())
        text = path.read_text(encoding="utf-8")
        assert text.count(old) == 1, f"{title} has this {text.count(old)} times:\n{old}"
        path.write_text(text.replace(old, new), encoding="utf-8")
        return max(sum(line[0] == sign for line in lines) for sign in "+-")

    @property
    def environment(self):
        """Without Numba, which would compile the copy's kernels anew."""
        return os.environ | {"PYTHONPATH": str(self.site), "NUMBA_DISABLE_JIT": "1"}

    def python(self, *arguments):
        """What Python prints, started with these arguments in the folder beside the copy."""
        done = subprocess.run(
            [sys.executable, *map(str, arguments)],
            cwd=self.site.parent,
            env=self.environment,
            capture_output=True,
            encoding="utf-8",
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    def run(self, program):
        """The JSON that this program prints."""
        return json.loads(self.python("-c", program))

    def wbrm(self, *words):
        return self.python("-m", "wbrm_app", *words)
