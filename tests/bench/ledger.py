"""The ledger, docs/ledger.tsv: every figure with its target and today's value."""
import csv
import fnmatch
import math
import re
import statistics
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Iterable

FILE = Path(__file__).resolve().parents[2] / "docs/ledger.tsv"

# A run in virtual time repeats exactly, but a harmless change to the driver makes it meet other noise on the board.
# For each unit, how far that may move a figure: a share of the figure, and an amount. One fault more is never noise.
NOISE = {"s": (0.15, 0.05), "ms": (0.15, 2), "a second": (0.05, 0), "%": (0.25, 0.005), "lines": (0.25, 2),
         "faults": (0, 0), "levels": (0, 4)}
NOISE_OF_A_YIELD = (0.03, 0)

# Figures that are the median of others.
MEDIANS = [(f"switches/{size}/*/{measure}", f"switches, median/{size}/{measure}", f"<= {target}")
           for size, measure, target in [("small", "recognisable", 0.4), ("small", "right", 1.2),
                                         ("large", "recognisable", 0.6), ("large", "right", 2.5)]]


@dataclass(frozen=True)
class Figure:
    name: str
    # Such as "<= 30" or ">= 95". Where there is none, "less" or "more" says which way is better.
    target: str
    value: float
    unit: str
    # "virtual" or "real".
    time: str

    @property
    def more_is_better(self) -> bool:
        return self.target.startswith((">=", "more"))

    @property
    def badness(self) -> float:
        return -self.value if self.more_is_better else self.value

    @property
    def misses_target(self) -> bool:
        return "=" in self.target and self.badness > replace(self, value=float(self.target.split()[1])).badness

    @property
    def noise(self) -> float:
        is_a_yield = self.unit == "%" and self.more_is_better
        share, amount = NOISE_OF_A_YIELD if is_a_yield else NOISE[self.unit]
        return share * self.value + amount if math.isfinite(self.value) else 0

    @property
    def kind(self) -> tuple[str, str]:
        """What is measured, and by which benchmark."""
        return self.name.split("/")[0], self.name.split("/")[-1]

    def is_worse_than(self, recorded: "Figure") -> bool:
        return self.time == "virtual" and self.badness > recorded.badness + recorded.noise

    def __str__(self) -> str:
        if math.isinf(self.value):
            return "never"
        number = f"{self.value:.0f}" if self.value >= 100 else f"{self.value:.{3 if self.value >= 1 else 2}g}"
        return number if self.unit in ("faults", "lines") else f"{number} {self.unit}"


Ledger = dict[str, Figure]


def figures_in(lines: Iterable[str]) -> Iterable[Figure]:
    """Those that a benchmark has printed."""
    for line in lines:
        if found := re.fullmatch(r"figure\t(.*)\t(.*)\t(.*)\t(.*)\t(.*)\n?", line):
            yield Figure(found[1], found[2], float(found[3]), found[4], found[5])


def matching(ledger: Ledger, pattern: str) -> list[Figure]:
    return [ledger[name] for name in fnmatch.filter(ledger, pattern)]


def with_medians(ledger: Ledger) -> Ledger:
    return ledger | {name: replace(parts[0], name=name, target=target,
                                   value=statistics.median_low(part.value for part in parts))
                     for pattern, name, target in MEDIANS if (parts := matching(ledger, pattern))}


def complaints_about(measured: list[Figure], ledger: Ledger) -> list[str]:
    """Why CI's slice fails; empty if it passes."""
    kinds = {figure.kind for figure in ledger.values() if figure.time == "virtual"}
    kinds -= {ledger[name].kind for _, name, _ in MEDIANS if name in ledger}
    return ([f"{one.name} is not in the ledger" for one in measured if one.name not in ledger] +
            [f"{one.name} is {one}, and was {ledger[one.name]}"
             for one in measured if one.name in ledger and one.is_worse_than(ledger[one.name])] +
            [f"the slice has no figure like {group}/*/{measure}"
             for group, measure in sorted(kinds - {one.kind for one in measured})])


def load(file: Path = FILE) -> Ledger:
    with file.open(encoding="utf-8") as table:
        return {row["name"]: Figure(row["name"], row["target"], float(row["value"].replace("never", "inf")),
                                    row["unit"], row["time"]) for row in csv.DictReader(table, dialect="excel-tab")}


def save(ledger: Ledger, file: Path = FILE) -> None:
    rows = [["name", "target", "value", "unit", "time", "result"]]
    rows += [[name, one.target, f"{one.value:g}".replace("inf", "never"), one.unit, one.time,
              "missed" if one.misses_target else "met" if "=" in one.target else "-"]
             for name, one in sorted(ledger.items())]
    file.write_text("".join("\t".join(row) + "\n" for row in rows), encoding="utf-8")
