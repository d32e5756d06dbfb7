"""The exercise notebooks without their solutions, in Markdown that JupyterLab can show."""

import re
from pathlib import Path
from typing import Any

import nbformat

from salmon_calc._paths import NOTEBOOKS
from salmon_calc.publishing._disk import replace_file

_EXERCISE = re.compile(r"^(`{3,})\{exercise\} (.*)\n:label: .*\n((?s:.*?))\n\1$", re.MULTILINE)
_ROLE = re.compile(r"\{\w+\}`([^`<]*?)\s*(<[^`]*>)?`")
_LINK = re.compile(r"\[([^\]]+)\]\((?!http)[^)]+\)")


def without_solutions(source: Path) -> Any:
    """One exercise notebook, with an empty cell where each solution was."""
    notebook, cells, solving = nbformat.read(source, as_version=4), [], False
    for cell in notebook.cells:
        if "{solution-start}" in cell.source:
            solving = True
            cells.append(nbformat.v4.new_code_cell("# Your answer", id=cell.id))
        elif solving:
            solving = "{solution-end}" not in cell.source
        elif cell.cell_type == "code":
            cell.outputs, cell.execution_count = [], None
            cells.append(cell)
        elif "book-only" not in cell.metadata.get("tags", []):
            text = _EXERCISE.sub(r"## Exercise. \2\n\3", cell.source)
            cell.source = _LINK.sub(r"\1", _ROLE.sub(r"\1", text))
            cells.append(cell)
    notebook.cells = cells
    return notebook


def write(out: Path) -> list[Path]:
    """Write all four into ``out``. A file there that differs may be someone's work, and stays."""
    texts = {
        out / f"{source.stem}-exercises.ipynb": nbformat.writes(without_solutions(source)) + "\n"
        for source in sorted((NOTEBOOKS / "exercises").glob("*.ipynb"))
    }
    for path, text in texts.items():
        if path.exists() and path.read_bytes() != text.encode():
            raise ValueError(f"{path} exists and differs; move it, or choose another --out")
    out.mkdir(parents=True, exist_ok=True)
    for path, text in texts.items():
        replace_file(path, text)
    return list(texts)
