"""What the four answers share."""

import json
import math
import textwrap
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

from salmon_calc import __version__, display
from salmon_calc._results import listing

Record = dict[str, Any]

SOFTWARE = f"The calculations used salmon_calc {__version__}."


def _strict(value: Any) -> Any:
    if isinstance(value, list):
        return [_strict(item) for item in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value


@dataclass(frozen=True, kw_only=True, repr=False)
class Answer:
    """An answer to send to a colleague. In a notebook it shows as its ``headline``.

    Attributes
    ----------
    results : list of dict
        The labels, numbers and notes of each result.
    tables : list
        The results as tables, made by ``display.table``.
    notes, inputs, assumptions : list of str
        What to beware of, what was read and left out, and what the method takes for granted.
    methods, references
        A paragraph for a report, and the works that it cites.
    caption : str
        What the figure shows.
    """

    headline: str
    results: list[Record]
    tables: list[display.Shown]
    notes: list[str]
    inputs: list[str]
    assumptions: list[str]
    methods: str
    references: list[str]
    caption: str
    draw: Callable[[Any], Any]

    def records(self) -> list[Record]:
        """The results for strict JSON: infinity is None, and the notes say what was read."""
        return [
            {name: _strict(value) for name, value in result.items()}
            | {"notes": [*result["notes"], *self.inputs]}
            for result in self.results
        ]

    def as_example(self, note: str) -> "Answer":
        """The same answer, saying first that it is not about the user's own numbers."""
        return replace(self, headline=f"{note} {self.headline}", inputs=[note, *self.inputs])

    def to_json(self) -> str:
        """:meth:`records` as text."""
        return json.dumps(self.records(), indent=2, allow_nan=False)

    def to_text(self) -> str:
        """The answer for a terminal."""
        parts = [textwrap.fill(self.headline, 88), *map(repr, self.tables)]
        for title, items in (("Notes", self.notes), ("Input", self.inputs)):
            lines = [textwrap.fill(f"- {item}", 88, subsequent_indent="  ") for item in items]
            parts += ["\n".join([title, *lines])] if items else []
        return "\n\n".join(parts)

    def plot(self) -> None:
        """Show the figure."""
        import matplotlib.pyplot as plt

        from salmon_calc import plots

        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "Glyph|Matplotlib currently does not support")
            self.draw(plots)
            plt.show()

    def __repr__(self) -> str:
        return self.headline

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict, dict]:
        html = display.sentence(self.headline, strong=True)._repr_html_()
        stored = {"results": self.records(), "caption": self.caption}
        return {"text/html": html}, {"salmon_calc": stored}


def percent(level: float) -> str:
    """0.95 as 95%."""
    return f"{100 * level:g}%"


def figures(value: float, digits: int = 3) -> str:
    """A number to a few significant figures, without an exponent."""
    if value == 0 or math.isinf(value):
        return "infinity" if value else "0"
    return f"{value:,.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"


def given(**options: Any) -> dict[str, Any]:
    """The options that are set."""
    return {name: value for name, value in options.items() if value is not None}


def unused(reason: str, **options: Any) -> None:
    """Refuse options that would otherwise be ignored."""
    if names := list(given(**options)):
        raise ValueError(f"{' and '.join(names)} cannot be used {reason}")


def needed(reason: str, **options: Any) -> None:
    """Refuse to go on without these options."""
    if names := [name for name, value in options.items() if value is None]:
        raise ValueError(f"{' and '.join(names)} must be given {reason}")


def label_keys(labels: Sequence[str], fields: Iterable[str]) -> list[str]:
    """Names for label columns that hide none of a result's own fields."""
    keys, taken = [], set(fields)
    for label in labels:
        name = label
        while name in taken or name in keys or (name != label and name in labels):
            name += "_label"
        keys.append(name)
    return keys


def row_names(results: Iterable[Record], keys: Sequence[str]) -> list[str]:
    """Each result's labels in a few words."""
    return [" ".join(str(result[key]) for key in keys) for result in results]


def gathered_notes(results: Sequence[Record], keys: Sequence[str]) -> list[str]:
    """Each distinct note once, with the results that it is about unless it is about them all."""
    about: dict[str, dict[str, None]] = {}
    names = row_names(results, keys)
    for name, result in zip(names, results, strict=True):
        for note in result["notes"]:
            about.setdefault(note, {})[name] = None
    everyone = len(set(names))
    return [n if len(who) == everyone else f"{listing(who)}: {n}" for n, who in about.items()]


def result_table(
    results: Sequence[Record], keys: Sequence[str], columns: Mapping[str, tuple[str, str]]
) -> display.Shown:
    """The labels, then each field under its heading and in its format."""
    data = {key: [result[key] for result in results] for key in keys}
    for name, (heading, spec) in columns.items():
        data[heading] = [display.cell(result[name], spec) for result in results]
    return display.table(data)
