"""Formulas as MathML, typeset as on the dashboard. Sphinx's own way loads a script from the web."""

from docutils import nodes
from sphinx.application import Sphinx
from sphinx.util import logging
from sphinx.writers.html5 import HTML5Translator

from wbrm_app.drawing.typeset import typeset


def _write(translator: HTML5Translator, node: nodes.math | nodes.math_block) -> None:
    markup = typeset(f"${' '.join(node.astext().split())}$")
    if not markup.startswith("<math") or "\\" in markup:
        logging.getLogger(__name__).warning("Cannot typeset %s", node.astext(), location=node)
    if isinstance(node, nodes.math_block):
        markup = markup.replace("<math", '<math display="block"', 1)
    translator.body.append(markup)
    raise nodes.SkipNode


def setup(app: Sphinx) -> None:
    app.add_html_math_renderer("mathml", (_write, None), (_write, None))
