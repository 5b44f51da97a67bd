"""`make docs`: the manual as a site that needs no internet. Any broken link fails the build."""

import sys
from pathlib import Path

from wbrm_core import __version__

sys.path.append(str(Path(__file__).with_name("extensions")))

project, release = "wbrm", __version__
extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.napoleon",
    "mathml",
    "reference",
]
myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
default_role = "literal"
autodoc_typehints = "none"
napoleon_use_ivar = True
napoleon_use_rtype = False

html_theme = "furo"
html_title = f"wbrm {release}"
html_favicon = html_logo = "../assets/logo/wbrm.svg"
html_math_renderer = "mathml"
html_static_path = ["../assets/fonts", "site.css"]
html_css_files = ["site.css"]
html_show_search_summary = False  # a page that is opened as a file may not fetch another
html_show_copyright = html_show_sourcelink = False
