"""Building the book from a copy of its sources, so that a read-only install builds too."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from salmon_calc._paths import PROJECT

#: Lists the files of a build, so that the next one replaces those and nothing else.
MANIFEST = ".salmon_calc_book"

#: ``jupyter-book build . -W -n --keep-going --all``, which has no option for running in parallel.
_PROGRAM = """
import sys
from pathlib import Path
from jupyter_book.sphinx import build_sphinx
from sphinx.util.console import nocolor

nocolor()
here = Path.cwd()
sys.exit(bool(build_sphinx(
    here, here / "_build" / "html", noconfig=True, path_config=here / "_config.yml",
    confoverrides={
        "nitpicky": True, "latex_individualpages": False,
        "external_toc_path": str(here / "_toc.yml"),
    },
    warningiserror=True, keep_going=True, force_all=True, quiet=True, jobs=4,
)))
"""


def _previous_files(out: Path) -> set[Path]:
    if out.exists() and not out.is_dir():
        raise ValueError(f"--out ({out}) must be a folder")
    if (out / MANIFEST).is_file():
        listed = set((out / MANIFEST).read_text(encoding="utf-8").splitlines())
        return {path for path in out.rglob("*") if path.relative_to(out).as_posix() in listed}
    if out.exists() and any(out.iterdir()):
        raise ValueError(f"--out ({out}) holds other files; choose a new or empty folder")
    return set()


def _run_sphinx(folder: Path) -> None:
    # Small matrices run faster on one thread, and notebooks should use this Python's tools.
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    environment = os.environ | {"PATH": path, "OPENBLAS_NUM_THREADS": "1"}
    done = subprocess.run(
        [sys.executable, "-c", _PROGRAM],
        cwd=folder,
        env=environment,
        capture_output=True,
        text=True,
        errors="replace",
    )
    if done.returncode:
        lines = done.stderr.replace(f"{folder}{os.sep}", "").splitlines()
        faults = [line for line in lines if not line.startswith("[IPKernelApp]")]
        raise RuntimeError("\n".join(["the book did not build:", *faults]))


def build(out: Path) -> Path:
    """Execute every notebook, treat warnings as errors, and return the front page.

    If the build fails, ``out`` is left as it was.
    """
    previous = _previous_files(out)
    print("Executing every notebook and building the book...", file=sys.stderr)
    with tempfile.TemporaryDirectory() as folder:
        copy = Path(folder)
        for name in ("book", "data", "notebooks"):
            junk = shutil.ignore_patterns(".*", "__pycache__")
            shutil.copytree(PROJECT / name, copy / name, ignore=junk, copy_function=shutil.copyfile)
        for name in ("_config.yml", "_toc.yml"):
            shutil.copyfile(PROJECT / name, copy / name)
        _run_sphinx(copy)
        html = copy / "_build" / "html"
        files = sorted(p.relative_to(html).as_posix() for p in html.rglob("*") if p.is_file())
        (html / MANIFEST).write_text("\n".join(files), encoding="utf-8")
        for stale in previous:
            stale.unlink()
        shutil.copytree(html, out, dirs_exist_ok=True)
    return out / "index.html"
