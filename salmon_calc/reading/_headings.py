"""Which row holds the headings, and what each column is."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import lru_cache

from salmon_calc import _checks as check
from salmon_calc._results import listing
from salmon_calc.reading._grid import TOP_ROWS, Grid, Row
from salmon_calc.transport import COLUMNS

ARMS = ("transport", "control")
COUNTS = ("released", "adults")
ROLES = (*COUNTS, "arm", *COLUMNS)

#: Role-to-name pairs from the user, as a mapping or as "released=Tagged,adults=Back".
Pairs = Mapping[str, str] | str | None

_WORDS = {
    "released": "released release releases rel smolt smolts juv juvs juvenile juveniles "
    "tagged marked",
    "adults": "adult adults returned return returns recovered recovery recoveries recaptures "
    "ret recaptured alive survived survivors",
    "transport": "transport transports transported trans barge barged truck trucked treatment "
    "treated t t0 tx",
    "control": "control controls ctrl inriver river migrant migrants untransported c m c0 c1",
    "": "number num no of count counts total fish size in sum pit cwt tags group detected "
    "detections",
}
_MEANING = {word: meaning for meaning, words in _WORDS.items() for word in words.split()}

#: The sources' own symbols, and headings written as one word.
_WHOLE = {"n": "released", "nr": "released", "r0": "released", "tags": "released", "nd": "adults"}
_WHOLE |= {"r_t": COLUMNS[0], "rt": COLUMNS[0], "r_c": COLUMNS[2], "rc": COLUMNS[2]}
_WHOLE |= {"n_t": COLUMNS[1], "nt": COLUMNS[1], "n_c": COLUMNS[3], "nc": COLUMNS[3]}
_WHOLE |= {"n_r": "released", "n_d": "adults"}
_RUN_TOGETHER = re.compile("|".join(sorted((w for w in _MEANING if w[2:]), key=len, reverse=True)))
_NOT_TRANSPORTED = re.compile(r"(non|not)_?(transport(ed)?|barged)")

#: A place or an aside after a heading, as in "Adults at BON", unless it changes the unit.
_QUALIFIER = re.compile(r"[ _](at|to|from)[ _].*|\(.*\)", re.IGNORECASE)
_UNIT = re.compile(r"percent|pct|thousand|million|000|rate|date|day|mm|(^|_)k$")


@lru_cache(maxsize=4096)
def key(heading: str) -> str:
    """A heading in one spelling: ``Rear Type`` and ``rearType`` are both ``rear_type``."""
    text = re.sub(r"(?<=[a-z])(?=[A-Z][a-z])", " ", unicodedata.normalize("NFKC", heading))
    return "_".join(re.findall(r"[^\W_]+", text.replace("%", " percent ").casefold()))


def _same(one: str, other: str) -> bool:
    return key(one).replace("_", "") == key(other).replace("_", "")


def meanings(text: str) -> set[str]:
    """What the words of a heading or an arm's label mean. An unknown word means ``"?"``."""
    words: list[str] = []
    for word in _NOT_TRANSPORTED.sub("control", key(text)).split("_"):
        parts = _RUN_TOGETHER.findall(word)
        words += parts if "".join(parts) == word else [word]
    return {_MEANING.get(word, "" if word == "n" else "?") for word in words} - {""}


def _role(heading: str) -> str | None:
    if len(heading) > 80:
        return None
    aside = _QUALIFIER.search(heading)
    if aside and not _UNIT.search(key(aside[0])) and meanings(aside[0]) <= {"?"}:
        heading = heading.replace(aside[0], " ")
    found = meanings(heading)
    if key(heading) in _WHOLE:
        return _WHOLE[key(heading)]
    if key(heading) in ("release", "release_no", "release_number", "release_group"):
        return None  # These name a release rather than count it.
    if "adults" in found:
        found -= {"released"} if re.search("tagged|marked", key(heading)) else set()
    arm, count = [a for a in ARMS if a in found], [c for c in COUNTS if c in found]
    if arm and not count and "n" in key(heading).split("_"):
        count = ["released"]
    return "_".join(arm + count) if len(count) == 1 and len(arm) < 2 and "?" not in found else None


def names(option: str, value: Iterable[str] | str | None) -> list[str]:
    """Column names from a list, or from text with commas."""
    items = value.split(",") if isinstance(value, str) else [] if value is None else value
    if not isinstance(items, Iterable):
        raise ValueError(f"{option} ({value!r}) must name columns, as in 'species,year'")
    return list(dict.fromkeys(str(item).strip() for item in items if str(item).strip()))


def pairs(option: str, value: Pairs, roles: tuple[str, ...]) -> dict[str, str]:
    """A checked mapping from roles to the user's own words."""
    if isinstance(value, Mapping):
        items = [(str(role), "=", str(name)) for role, name in value.items()]
    else:
        parts = re.split(r",(?=[^,]*=)", str(value)) if value else []
        items = [part.partition("=") for part in parts]
    for role, _, name in items:
        if not name.strip():
            raise ValueError(f"{option} ({value!r}) must be pairs such as {roles[0]}=NAME")
        check.choice(f"a role in {option}", key(role), roles)
    return {key(role): name.strip() for role, _, name in items}


@dataclass(frozen=True)
class Headings:
    """The headings, their position among the grid's rows, and the columns for each role."""

    position: int
    depth: int
    text: list[str]
    roles: dict[str, list[int]]

    @property
    def counts(self) -> tuple[str, ...]:
        """The roles of the counts: four if a row is a batch, two if it is a release, or none."""
        return next((s for s in (COLUMNS, COUNTS) if all(role in self.roles for role in s)), ())

    def column(self, name: str, file: str) -> int:
        """The column that the user names."""
        found = [i for i, text in enumerate(self.text) if text == name] or [
            i for i, text in enumerate(self.text) if text and _same(text, name)
        ]
        if len(found) > 1:
            raise ValueError(f"{file}: {len(found)} columns are called {name!r}; rename one")
        if not found:
            hint = check.suggestion(name, self.text, f"it has {listing(self.text, 30)}")
            raise ValueError(f"{file}: there is no column {name!r}; {hint}")
        return found[0]


def _pair_up(text: list[str], roles: dict[str, list[int]]) -> None:
    """Read "Transported, Adults, In-river, Adults" as the four counts."""
    for arm in ARMS:
        alone = [i for i, heading in enumerate(text) if meanings(heading[:80]) == {arm}]
        if len(alone) == 1 and (f"{arm}_adults" in roles or len(roles.get("adults", [])) == 2):
            roles.setdefault(f"{arm}_released", alone)
        after = [i + 1 for i in roles.get(f"{arm}_released", [])]
        if len(after) == 1 and after[0] in roles.get("adults", []):
            roles.setdefault(f"{arm}_adults", after)


def _assign(text: list[str], given: dict[str, str], below: list[str]) -> dict[str, list[int]]:
    roles: dict[str, list[int]] = {}
    for i, heading in enumerate(text):
        chosen = [role for role, name in given.items() if heading and _same(heading, name)]
        for role in chosen or {_role(heading)} - {None, *given}:
            roles.setdefault(str(role), []).append(i)
    # Among rivals, a column of rates or dates is no count, and a bare N gives way.
    others = {i for i, cell in enumerate(below) if re.search(r"%|^0[.,]\d*[1-9]|\d[-/]\w", cell)}
    for role in roles.keys() - given:
        for weak in (others, {i for i in roles[role] if key(text[i]) == "n"}):
            roles[role] = [i for i in roles[role] if i not in weak] or roles[role]
    if not all(role in roles for role in COUNTS):
        _pair_up(text, roles)
    return roles


def _stacked(upper: list[str], lower: list[str]) -> list[str]:
    """Two rows of headings as one. An upper heading reaches right, to the next one."""
    text, above = [], ""
    for i in range(max(len(upper), len(lower))):
        top, bottom = (row[i] if i < len(row) else "" for row in (upper, lower))
        above = top or above
        grouped = bottom and above and "?" not in meanings(above)
        text.append(f"{above} {bottom}" if grouped else bottom or top)
    return text


def candidate(rows: list[Row], position: int, given: dict[str, str]) -> Headings:
    """A row read as headings: with the row above it, if only that gives both arms."""
    cells, below = rows[position][1], rows[min(position + 1, len(rows) - 1)][1]
    single = Headings(position, 1, cells, _assign(cells, given, below))
    if position and single.counts != COLUMNS:
        text = _stacked(rows[position - 1][1], cells)
        double = Headings(position, 2, text, _assign(text, given, below))
        if double.counts == COLUMNS:
            return double
    return single


def first_headings(rows: list[Row], given: dict[str, str]) -> Headings | None:
    """The first of the top rows that names all the counts."""
    found = (candidate(rows, i, given) for i in range(min(len(rows), TOP_ROWS)))
    return next((headings for headings in found if headings.counts), None)


def find_headings(grid: Grid, given: dict[str, str]) -> Headings:
    """The headings, each count in exactly one column."""
    if not grid.rows:
        raise ValueError(f"{grid.name}: the file is empty")
    headings = first_headings(grid.rows, given)
    if headings is None:
        near = max(
            (candidate(grid.rows, i, given) for i in range(min(len(grid.rows), TOP_ROWS))),
            key=lambda h: (len(h.roles), min(2, sum(map(bool, h.text)))),
        )
        for name in given.values():
            near.column(name, grid.name)
        wanted = COLUMNS if set(near.roles) & set(COLUMNS) else COUNTS
        missing = [role for role in wanted if role not in near.roles]
        raise ValueError(
            f"{grid.name}, row {grid.rows[near.position][0]}: no column for "
            f"{' or '.join(missing)} among {listing((repr(t[:40]) for t in near.text), 30)}. "
            f"Name them with the columns option, as in {','.join(f'{r}=NAME' for r in missing)}"
        )
    used = [headings.column(name, grid.name) for name in given.values()]
    if len(set(used)) < len(used):
        raise ValueError(f"columns ({given}) must name a different column for each role")
    for role in headings.counts:
        if len(found := headings.roles[role]) > 1:
            raise ValueError(
                f"{grid.name}, row {grid.rows[headings.position][0]}: {len(found)} columns could "
                f"be {role} ({listing(repr(headings.text[i]) for i in found)}); choose with the "
                f"columns option, as in {role}=NAME, or rename one"
            )
    return headings
