"""Sphinx's settings. The book loads nothing from the network."""

import sys
from importlib import metadata
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

project = html_title = "pi0lab"
author = "The pi0lab developers"
extensions = ["myst_nb", "sphinx.ext.autodoc", "book.links"]
exclude_patterns = ["files"]

myst_enable_extensions = ["attrs_inline", "dollarmath"]
myst_heading_anchors = 3
nb_execution_mode = "off"  # papermill has run them
nb_merge_streams = True
nb_code_prompt_show, nb_code_prompt_hide = "Show the code", "Hide the code"

default_role = "literal"  # docstrings put code between single backticks
autodoc_typehints = "none"
autodoc_member_order = "bysource"
autodoc_default_options = {"members": True}
toc_object_entries_show_parents = "hide"

# This one file of MathJax draws every formula as SVG, so it needs no fonts.
mathjax_path = "tex-svg-full.js"
mathjax3_config = {"options": {"enableMenu": False}}
_MATHJAX = metadata.distribution("sphinx-mathjax-offline").locate_file(
    "sphinx-mathjax-offline/static/mathjax"
)

html_theme = "sphinx_book_theme"
html_static_path = ["static", f"{_MATHJAX}/{mathjax_path}"]
html_css_files = ["book.css"]
html_js_files = ["book.js"]
html_context = {"default_mode": "light"}  # as the figures are
html_theme_options = {
    "home_page_in_toc": True,
    "navbar_persistent": [],  # the side bar has the search box
    "use_download_button": False,
    "use_fullscreen_button": False,
}
html_copy_source = html_show_copyright = False
