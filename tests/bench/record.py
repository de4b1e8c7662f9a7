"""Takes the figures that benchmarks print. Usage: record.py show|write|check

`show` prints them beside the ledger's. `write` also enters them there, and renews the tables of the manual. `check`
fails if one is worse than the ledger's.
"""
import sys

import ledger
import tables


def main(action: str) -> int:
    recorded = ledger.load()
    measured = []
    for figure in ledger.figures_in(sys.stdin):
        measured.append(figure)
        before = recorded.get(figure.name, figure)
        remarks = [f"misses {figure.target}"] * figure.misses_target
        has_changed = str(before) != str(figure)
        if has_changed:
            remarks.append(f"{'WORSE: it ' if figure.is_worse_than(before) else ''}was {before}")
        if action != "check" or (has_changed and figure.time == "virtual"):
            print(f"{figure.name}: {figure}", *remarks, sep="; ", flush=True)
    if action == "write":
        # Another benchmark may have written the file meanwhile.
        renewed = ledger.with_medians(ledger.load() | {figure.name: figure for figure in measured})
        ledger.save(renewed)
        tables.PAGE.write_text(tables.filled_in(tables.PAGE.read_text(), renewed))
    if action != "check":
        return 0
    complaints = ledger.complaints_about(measured, recorded)
    print(*complaints, f"{len(measured)} figures were measured again, with {len(complaints)} complaints.", sep="\n")
    if complaints:
        print("Mend the cause. If the change is meant, run scripts/bench for those, and say why in the commit.")
    return 1 if complaints else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
