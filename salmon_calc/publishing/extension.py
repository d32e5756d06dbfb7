"""The book's own Sphinx extension, which ``_config.yml`` loads."""

import importlib
import shutil
from pathlib import Path
from typing import Any

from salmon_calc.publishing import students


def _write_downloads(app: Any) -> None:
    folder = Path(app.srcdir) / "_build" / "downloads"
    shutil.rmtree(folder, ignore_errors=True)
    students.write(folder)


def _prepare_for_parallel(app: Any, env: Any, pages: list[str]) -> None:
    # Sphinx gives each process a run of pages, so deal the slow ones out among the runs.
    pages[:] = [page for start in range(5) for page in pages[start::5]]
    # This extension does not declare itself safe, but has no work in a book without numbering.
    if numbering := app.extensions.get("sphinx_multitoc_numbering"):
        numbering.parallel_read_safe = True


def setup(app: Any) -> dict[str, bool]:
    """Add offline maths and the student notebooks, and allow pages to be built in parallel."""
    # That extension only copies files, but does not declare that it is safe in parallel.
    importlib.import_module("sphinx-mathjax-offline").setup(app)
    app.connect("builder-inited", _write_downloads)
    app.connect("env-before-read-docs", _prepare_for_parallel)
    return {"parallel_read_safe": True, "parallel_write_safe": True}
