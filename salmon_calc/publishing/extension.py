"""The book's own Sphinx extension, which ``_config.yml`` loads."""

import importlib
import re
import shutil
from pathlib import Path
from typing import Any

from salmon_calc.publishing import students

_UNWANTED = re.compile(
    # The theme's font preloads log an error on a page opened from disk.
    r'<link rel="preload" as="font"[^>]*>'
    # So does the unused live-code library, which Jupyter Book declares twice.
    r"|<script>const THEBE_JS_URL.*?</script>"
    # The icons work from their font, and their script only makes a page slower to open.
    r"|<script [^>]*fontawesome[^>]*></script>"
)


def _write_downloads(app: Any) -> None:
    folder = Path(app.srcdir) / "_build" / "downloads"
    shutil.rmtree(folder, ignore_errors=True)
    students.write(folder)


def _prepare_for_parallel(app: Any, env: Any, pages: list[str]) -> None:
    # Sphinx gives each process a run of pages, so deal the slow ones out among the runs.
    pages[:] = [page for start in range(5) for page in pages[start::5]]
    # These do not declare themselves safe, but have no work in HTML without numbered chapters.
    for name in {"sphinx_multitoc_numbering", "sphinx_jupyterbook_latex"} & app.extensions.keys():
        app.extensions[name].parallel_read_safe = True


def _mend_pages(app: Any, error: Exception | None) -> None:
    for page in Path(app.outdir).rglob("*.html"):
        text = _UNWANTED.sub("", page.read_text(encoding="utf-8"))
        page.write_text(text.replace('role="doc-biblioentry"', 'role="listitem"'), encoding="utf-8")


def setup(app: Any) -> dict[str, bool]:
    """Add offline maths and the student notebooks, and allow pages to be built in parallel."""
    # That extension only copies files, but does not declare that it is safe in parallel.
    importlib.import_module("sphinx-mathjax-offline").setup(app)
    app.connect("builder-inited", _write_downloads)
    app.connect("env-before-read-docs", _prepare_for_parallel)
    app.connect("build-finished", _mend_pages)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
