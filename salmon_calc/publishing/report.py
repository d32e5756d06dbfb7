"""A worksheet that has run, as one HTML page that needs nothing else."""

from html import escape
from pathlib import Path
from typing import Any

from markdown_it import MarkdownIt

from salmon_calc import worksheet
from salmon_calc.publishing._disk import replace_file

_PAGE = """<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>{title}</title>
<style>
body {{ font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff;
  max-width: 46rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word; }}
h1 {{ font-size: 1.6rem; }}
h2 {{ font-size: 1.15rem; margin: 1.6rem 0 .4rem; break-after: avoid; }}
strong {{ display: block; border-left: 4px solid #0072b2; background: #eef6fb; padding: .8rem; }}
.shown {{ overflow-x: auto; }}
table {{ border-collapse: collapse; margin: .6rem 0; font-variant-numeric: tabular-nums; }}
th, td {{ padding: .2rem .5rem; text-align: right; border-bottom: 1px solid #ddd; }}
.words {{ text-align: left; }}
figure {{ margin: 1rem 0; }}
img {{ max-width: 100%; width: 36rem; }}
figcaption {{ font-size: .9rem; color: #444; }}
figure, tr, li {{ break-inside: avoid; }}
@page {{ margin: 16mm; }}
@media print {{
  body {{ font-size: 10.5pt; margin: 0; max-width: none; }}
  .shown {{ overflow: visible; }}
  img {{ width: auto; max-height: 17cm; max-width: 13cm; }}
}}
</style>
</head>
<body><main>
<h1>{title}</h1>
{body}
</main></body>
</html>
"""


def check_destination(path: Path, data: str | None) -> None:
    """Refuse, before any work, a report that would overwrite the input or cannot be written."""
    source = Path(data or "").expanduser()
    if data and path.exists() and source.exists() and path.samefile(source):
        raise ValueError(f"--report ({path}) names the input file, which would be overwritten")
    if path.suffix.lower() not in (".html", ".htm"):
        raise ValueError(f"--report ({path}) must end in .html")
    if path.is_dir() or not path.parent.is_dir():
        raise ValueError(f"--report ({path}) must be a file in a folder that exists")


def page(notebook: Any) -> str:
    """The prose, tables and figure, without the code or the cells tagged ``notebook-only``."""
    caption, parts = escape(worksheet.stored(notebook)["caption"]), []
    title = notebook.cells[0].source.lstrip("# ").removesuffix(" worksheet")
    for cell in notebook.cells[1:]:
        if cell.cell_type == "markdown" and "notebook-only" not in cell.metadata.get("tags", []):
            parts.append(MarkdownIt().render(cell.source))
        for data in (output.get("data", {}) for output in cell.get("outputs", [])):
            if "image/png" in data:
                image = f'<img alt="{caption}" src="data:image/png;base64,{data["image/png"]}">'
                parts.append(f"<figure>{image}<figcaption>{caption}</figcaption></figure>")
            elif "text/html" in data:
                parts.append(data["text/html"])
    return _PAGE.format(title=escape(title), body="\n".join(parts))


def write(method: str, values: dict[str, Any], path: Path) -> None:
    """Run a worksheet, and save its page."""
    from papermill import PapermillExecutionError

    try:
        notebook = worksheet.run(method, **values)
    except PapermillExecutionError as error:
        raise ValueError(f"the report could not be made: {error.evalue}") from None
    replace_file(path, page(notebook))
