"""Formulas as MathML, typeset as on the dashboard. Sphinx's own way loads a script from the web."""

import re

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.writers.html5 import HTML5Translator

from wbrm_app.drawing.typeset import typeset

#: These stay plain in the Markdown and the docstrings, where they read better than TeX.
_SYMBOL = re.compile(r"(⟨N_p⟩|\b(?:N_p|w_[LF]|ρ_L|[EP]_[jkα])\b)")


def _find_symbols(app: Sphinx, document: nodes.document) -> None:
    for text in list(document.findall(nodes.Text)):
        if isinstance(text.parent, nodes.paragraph | nodes.strong) and _SYMBOL.search(text):
            pieces = enumerate(_SYMBOL.split(text))
            text.parent.replace(
                text, [_formula(piece) if i % 2 else nodes.Text(piece) for i, piece in pieces]
            )


def _formula(symbol: str) -> nodes.math:
    return nodes.math(text=symbol.replace("⟨", r"\langle ").replace("⟩", r"\rangle"))


def _write(translator: HTML5Translator, node: nodes.math | nodes.math_block) -> None:
    markup = typeset(f"${' '.join(node.astext().split())}$")
    if not markup.startswith("<math") or "\\" in markup:
        logging.getLogger(__name__).warning("Cannot typeset %s", node.astext(), location=node)
    if isinstance(node, nodes.math_block):
        markup = markup.replace("<math", '<math display="block"', 1)
    translator.body.append(markup)
    raise nodes.SkipNode


def setup(app: Sphinx) -> None:
    app.connect("doctree-read", _find_symbols)
    app.add_html_math_renderer("mathml", (_write, None), (_write, None))
