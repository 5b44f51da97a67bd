"""Text with formulas, as HTML that needs no script."""

import html
import re
from functools import lru_cache
from xml.etree.ElementTree import Element, fromstring

from latex2mathml.converter import convert_to_element

_FORMULA = re.compile(r"\$([^$]+)\$")
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x1f]")
# TeX can also ask for links and styles. Only what lays out a formula is let through.
_LAYOUT_ATTRIBUTES = frozenset(
    {
        "accent",
        "columnalign",
        "displaystyle",
        "fence",
        "form",
        "linethickness",
        "lspace",
        "mathvariant",
        "maxsize",
        "minsize",
        "rspace",
        "stretchy",
        "width",
    }
)


@lru_cache(maxsize=2048)
def typeset(text: str) -> str:
    """Safe HTML: TeX between dollar signs becomes MathML, and all else is escaped."""
    pieces = _FORMULA.split(text)
    return "".join(
        _formula(piece) if index % 2 else html.escape(piece) for index, piece in enumerate(pieces)
    )


@lru_cache(maxsize=2048)
def _formula(tex: str) -> str:
    try:
        markup = _markup(convert_to_element(tex))
        # Without a label, a formula would be left out of the name of a button or a heading.
        spoken = html.escape(_flatten(fromstring(markup)))
        return markup.replace("<math", f'<math aria-label="{spoken}"', 1)
    except Exception:  # the converter has no common base class for its errors
        return html.escape(f"${tex}$")


def _markup(element: Element) -> str:
    attributes = {k: v for k, v in element.attrib.items() if k in _LAYOUT_ATTRIBUTES}
    text = html.unescape(element.text or "")
    if element.tag == "mo" and text in "()[]|⟨⟩" and "fence" not in attributes:
        attributes["stretchy"] = "false"  # as in TeX, where only \left and \right stretch
    if text in ("/", "|"):
        attributes |= {"lspace": "0", "rspace": "0"}
    if element.tag == "mi" and re.fullmatch("[Α-Ω]", text):
        attributes["mathvariant"] = "normal"
    opening = "".join(f' {name}="{html.escape(value)}"' for name, value in attributes.items())
    inside = html.escape(text) + "".join(map(_markup, element))
    return f"<{element.tag}{opening}>{inside}</{element.tag}>"


@lru_cache(maxsize=2048)
def plain(text: str) -> str:
    """The text without markup, such as "⟨N_p⟩", for a canvas or a screen reader."""
    return _flatten(fromstring(f"<p>{typeset(_CONTROL_CHARACTERS.sub(' ', text))}</p>"))


def _flatten(element: Element) -> str:
    parts = [_flatten(child) + (child.tail or "") for child in element]
    joints = {"msub": "_", "msup": "^", "mfrac": "/", "msubsup": "_^"}.get(element.tag, "")
    for index, joint in enumerate(joints[: len(parts) - 1], start=1):
        parts[index] = joint + parts[index]
    inside = (element.text or "") + "".join(parts)
    return {"msqrt": f"√({inside})", "mspace": " "}.get(element.tag, inside)
