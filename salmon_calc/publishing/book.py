"""Building the book from a copy of its sources, so that a read-only install builds too."""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from salmon_calc._paths import PROJECT
from salmon_calc.publishing import students

#: Lists the files of a build, so that the next one replaces those and nothing else.
MANIFEST = ".salmon_calc_book"


def _previous_files(out: Path) -> set[Path]:
    if out.exists() and not out.is_dir():
        raise ValueError(f"--out ({out}) must be a folder")
    if (out / MANIFEST).is_file():
        listed = set((out / MANIFEST).read_text(encoding="utf-8").splitlines())
        return {path for path in out.rglob("*") if path.relative_to(out).as_posix() in listed}
    if out.exists() and any(out.iterdir()):
        raise ValueError(f"--out ({out}) holds other files; choose a new or empty folder")
    return set()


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
        students.write(copy / "students")
        program = "from jupyter_book.cli.main import main; main()"
        options = ["build", folder, "-W", "-n", "--keep-going", "--all"]
        # Small matrices run faster on one thread, and notebooks should use this Python's tools.
        path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
        environment = os.environ | {"PATH": path, "OPENBLAS_NUM_THREADS": "1"}
        done = subprocess.run(
            [sys.executable, "-c", program, *options],
            env=environment,
            capture_output=True,
            text=True,
            errors="replace",
        )
        if done.returncode:
            raise RuntimeError(f"the book did not build:\n{done.stdout[-2000:]}\n{done.stderr}")
        html = copy / "_build" / "html"
        files = sorted(p.relative_to(html).as_posix() for p in html.rglob("*") if p.is_file())
        (html / MANIFEST).write_text("\n".join(files), encoding="utf-8")
        for stale in previous:
            stale.unlink()
        shutil.copytree(html, out, dirs_exist_ok=True)
    return out / "index.html"
