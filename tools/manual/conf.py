"""Sphinx's settings. Neither the build nor the site may need a network."""

from pathlib import Path

from sphinx.application import Sphinx

import depthlib

project = "depthlib"
release = depthlib.__version__
extensions = [
    "myst_nb",
    "numpydoc",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "sphinx.ext.mathjax",
    "sphinx-mathjax-offline",
]
include_patterns = [
    "index.md",
    "CHANGELOG.md",
    "CONTRIBUTING.md",
    "docs/*.md",
    "reference/*.rst",
    "results/**.md",
    "results/**.ipynb",
    "depthlib/compendium/published/README.md",
]
templates_path = [str(Path(__file__).with_name("templates"))]

# Markdown as GitHub reads it.
myst_enable_extensions = ["amsmath", "dollarmath"]
myst_fence_as_directive = ["math"]
myst_dmath_allow_digits = myst_dmath_allow_space = False
myst_dmath_double_inline = True
myst_heading_anchors = 4
smartquotes = False  # it would turn the -- of an option into a dash

nb_execution_mode = "off"
nb_ipywidgets_js = {}  # the default loads scripts from the web

# On macOS the pages of Bagdistance and bagdistance would be one file.
autosummary_filename_map = {
    f"depthlib.{name}": f"depthlib.{name}-class"
    for name in depthlib.__all__
    if not name.islower() and name.lower() in depthlib.__all__
}
default_role = "code"
autodoc_typehints = "none"
numpydoc_show_class_members = False
toc_object_entries = False
mathjax3_config = {"chtml": {"scale": 0.9}}

html_theme = "furo"
html_title = f"depthlib {release}"
html_static_path = ["static"]
html_css_files = ["manual.css"]
html_copy_source = html_show_copyright = False


def skip_borrowed(app: Sphinx, what: str, name: str, member: object, *_: object) -> bool | None:
    """Leave scikit-learn's own methods to its manual."""
    return str(getattr(member, "__module__", "")).startswith("sklearn") or None


def setup(app: Sphinx) -> None:
    """Add the hook."""
    app.connect("autodoc-skip-member", skip_borrowed)
