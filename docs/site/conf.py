"""Sphinx's settings for `make site`."""

import sys
from pathlib import Path

import vectomo

sys.path.insert(0, str(Path(__file__).parent))

project = html_title = "vectomo"
release = vectomo.__version__
extensions = [
    "myst_parser",
    "numpydoc",
    "sphinx.ext.autodoc",
    "sphinx.ext.mathjax",
    "sphinx-mathjax-offline",  # puts MathJax in the site, so that formulas need no network
    "site_navigation",
    "site_gallery",
    "site_reference",
]

# Only the Markdown that repository hosts render too.
myst_enable_extensions = ["dollarmath"]
myst_fence_as_directive = ["math"]
myst_heading_anchors = 4
myst_dmath_allow_space = False  # a price or a shell variable is not a formula
smartquotes = False  # they would turn an option's -- into a dash
highlight_language = "none"

default_role = "literal"
autodoc_typehints = "none"  # the docstrings give the types, in words
autodoc_member_order = "bysource"
autodoc_preserve_defaults = True
autodoc_inherit_docstrings = False
numpydoc_show_class_members = False  # each method has its own entry
autosummary_generate = False
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_static_path = ["style.css"]
html_css_files = ["style.css"]
html_show_copyright = False
html_copy_source = False
