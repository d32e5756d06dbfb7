"""Refresh the outputs stored in the notebooks named, or in all of them: ``make outputs``."""

import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import nbformat
from nbclient import NotebookClient

from salmon_calc._paths import NOTEBOOKS
from salmon_calc.publishing._disk import replace_file


def refresh(path: Path) -> Path:
    """Run one notebook in its own folder, and store its outputs if every cell succeeds."""
    notebook = nbformat.read(path, as_version=4)
    resources = {"metadata": {"path": str(path.parent)}}
    NotebookClient(
        notebook,
        kernel_name="python3",
        resources=resources,
        record_timing=False,
        coalesce_streams=True,
    ).execute()
    notebook.metadata.language_info = {"name": "python"}
    replace_file(path, nbformat.writes(notebook) + "\n")
    return path


if __name__ == "__main__":
    paths = [Path(name) for name in sys.argv[1:]] or sorted(NOTEBOOKS.rglob("*.ipynb"))
    with ProcessPoolExecutor(2) as pool:
        for done in pool.map(refresh, [p for p in paths if ".ipynb_checkpoints" not in p.parts]):
            print(done.name)
