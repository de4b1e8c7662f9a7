"""Makes the tables of docs/performance.md from the ledger. Each follows a comment that names it."""
import re
import statistics
from dataclasses import replace
from typing import Callable

from ledger import FILE, Ledger, matching

PAGE = FILE.with_name("performance.md")

WAYS: dict[str, Callable[[list[float]], float]] = {"sum": sum, "mean": statistics.mean, "median": statistics.median_low}

# For each table its heading, its columns and its rows. A column has a pattern for names in the ledger, and a row has
# what goes in for the braces. A cell is the worst of the figures that match, unless its column names another way.
Table = tuple[str, dict[str, str], dict[str, str]]
TABLES: dict[str, Table] = {
    "jobs": ("Job", {"Worked": "jobs/{}/worked", "Median time": "jobs/{}/median time"},
             {job: job for job in ["See why it won't boot", "Pick another entry in GRUB", "Enter the firmware's set-up",
                                   "Boot a rescue image", "Script an install", "Copy an error", "Alert on a hang"]}),
    "delays": ("Readable, median",
               {board.title(): f"delays/{board}/{{}}/median" for board in ["reference", "typical", "poor"]},
               {change[0].upper() + change[1:]: change
                for change in ["typed character", "scroll at 720x400", "scroll at 1024x768", "new text at 720x400",
                               "new text at 1024x768", "new text at 1280x800"]}),
    "switches": ("Modes", {"Recognisable, median": "switches, median/{}/recognisable",
                           "Worst": "switches/{}/*/recognisable", "Right, median": "switches, median/{}/right",
                           "Worst ": "switches/{}/*/right"}, {"Small": "small", "800x600 and 1024x768": "large"}),
    "stills": ("Board and screens", {"Pixels off": "{}/*pixels off", "Last frame": "{}/*last frame"},
               {"Typical, small": "stills/typical/small", "Typical, 256 colours": "stills/typical/256 colours",
                "Typical, 800x600": "stills/typical/800x600", "Typical, 1024x768": "stills/typical/1024x768",
                "Typical, graded": "graded/typical", "Typical, other bias circuits": "circuits",
                "Poor, small": "stills/poor/small", "Poor, 1024x768": "stills/poor/1024x768",
                "Reference, 1280x1024": "stills/reference/1280x1024@60",
                "Reference, 1920x1080": "stills/reference/1920x1080@60"}),
    "colours": ("Worst of 200 pages", {"Measured": "colours/*/{}"},
                {"Exact text": "exact", "Settled": "settled", "Speckles in flat areas": "speckles",
                 "A colour is off by": "colour off"}),
    "edits": ("One character changes", {"Median": "edits/{}/*/median", "Worst": "edits/{}/*/worst"},
              {mode: mode for mode in ["720x400", "640x480", "1024x768"]}),
    "settling": ("Screens", {"Settled, median": "median:settling/{}/*/settled", "Worst": "settling/{}/*/settled",
                             "Pixels off then": "settling/{}/*/pixels off"},
                 {"Small": "small", "800x600": "800x600", "1024x768": "1024x768", "Graded": "graded"}),
    "text": ("Font", {"Wrong characters": "text/*/{}/*/wrong", "Unread": "text/*/{}/*/unread",
                      "Tesseract misses": "text/typical/{}/*/Tesseract misses"},
             {"Packaged": "packaged font", "Unknown": "unknown font"}),
    "log": ("Mode, lines a second", {"Kept": "mean:log/{}*/kept", "False": "sum:log/{}*/false",
                                     "Lost without a mark": "sum:log/{}*/lost without a mark"},
            {f"{mode}, {rate}": f"{mode}/{rate:02}"
             for mode, rate in [("720x400", 5), ("720x400", 10), ("720x400", 20), ("1024x768", 3), ("1024x768", 10)]}),
    "console": ("What", {"Measured": "console/{}"},
                {"A key's echo in the terminal, median": "echo/delay", "`run dmesg` at 720x400": "run/720x400/dmesg",
                 "The same at 1024x768": "run/1024x768/dmesg", "A still screen, over the network": "still/network"}),
    "page": ("A viewer costs", {"Measured": "page/{}"},
             {"While somebody types": "typing", "On a still screen": "still"}),
    "host": ("Still screen", {"Of one core": "host/still screen/{}@*/of a core",
                              "Memory": "host/still screen/{}@*/resident"},
             {"720x400": "720x400", "1024x768": "1024x768"}),
}


def cell(ledger: Ledger, column: str) -> str:
    way, _, pattern = column.rpartition(":")
    figures = matching(ledger, pattern)
    if not figures:
        return "not measured"
    shown = max(figures, key=lambda figure: figure.badness)
    values = [figure.value for figure in figures]
    if way:
        shown = replace(shown, value=WAYS[way](values))
    target = f" ({shown.target.split()[1]})" if "=" in shown.target and shown.unit != "faults" else ""
    return f"**{shown}**{target}" if shown.misses_target else f"{shown}{target}"


def table(ledger: Ledger, name: str) -> str:
    heading, columns, rows = TABLES[name]
    lines = [[label, *(cell(ledger, column.format(part)) for column in columns.values())]
             for label, part in rows.items()]
    head, *body = (f"| {' | '.join(text.strip() for text in line)} |\n" for line in [[heading, *columns], *lines])
    return head + "|---" * (len(columns) + 1) + "|\n" + "".join(body)


def filled_in(page: str, ledger: Ledger) -> str:
    return re.sub(r"(<!-- table (\w+) -->\n)(\|.*\n)*", lambda found: found[1] + table(ledger, found[2]), page)
