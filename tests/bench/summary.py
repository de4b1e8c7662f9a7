"""Makes the table and the chart at the top of docs/performance.md from the output of the benchmark of delays."""
import math
import re
import sys
from pathlib import Path

from matplotlib.figure import Figure

DOCS = Path(__file__).resolve().parents[2] / "docs"
BOARDS = {"reference": "Reference", "analog=typical": "Typical", "analog=poor": "Poor"}

# For each kind of change and each board: the figure, the target and the verdict.
Results = dict[str, dict[str, list[str]]]


def read_results() -> Results:
    results: Results = {}
    for line in sys.stdin:
        cells = [cell.strip() for cell in line.split("|")[1:-1]]
        if len(cells) == 5 and cells[1] in BOARDS:
            results.setdefault(cells[0], {})[cells[1]] = cells[2:]
    if not results:
        sys.exit("There are no figures on standard input; run 'scripts/bench summary'.")
    return results


def table_of(results: Results) -> str:
    def cell(figure: str, target: str, verdict: str) -> str:
        missed = "" if verdict == "met" else ", missed"
        return figure if target == "none" else f"{figure} ({target.removesuffix(' ms')}{missed})"

    rows = [["Median time until readable (target)", *BOARDS.values()], ["---"] * 4]
    rows += [[change, *(cell(*by_board[board]) for board in BOARDS)] for change, by_board in results.items()]
    return "".join(f"| {' | '.join(row)} |\n" for row in rows)


def draw_chart(results: Results, file: Path) -> None:
    medians = {change: by_board for change, by_board in results.items() if "percentile" not in change}
    figure = Figure(figsize=(8, 4.2), layout="constrained")
    axes = figure.subplots()
    for index, (board, name) in enumerate(BOARDS.items()):
        labels = [by_board[board][0] for by_board in medians.values()]
        lengths = [math.nan if label == "never" else float(label.split()[0]) for label in labels]
        places = [row + (index - 1) * 0.28 for row in range(len(medians))]
        axes.barh(places, lengths, height=0.26, label=name, color=["#8fb8de", "#1f6fb2", "#e08a2e"][index])
        for place, length, label in zip(places, lengths, labels):
            axes.text(10.5 if math.isnan(length) else length * 1.05, place, label, va="center", fontsize=8)
    axes.set(xscale="log", xlim=(10, 10000), ylim=(len(medians) - 0.5, -0.5))
    axes.set_xlabel("Median milliseconds until readable")
    axes.set_yticks(range(len(medians)), list(medians))
    axes.legend(title="Simulated board")
    figure.savefig(file, dpi=110)


def main() -> None:
    results = read_results()
    draw_chart(results, DOCS / "images/delays.png")
    page = DOCS / "performance.md"
    page.write_text(re.sub(r"(\|.*\n)+", table_of(results), page.read_text(), count=1))


if __name__ == "__main__":
    main()
