"""Measures how exactly vgactl reads fonts that it lacks, and real screens, beside plain Tesseract."""
import difflib
import os
import re
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Sequence

import rom_fonts
from figures import report
from harness import VGACTL, run, simulate
from rom_fonts import Mistakes


def plain_tesseract(picture: Path) -> str:
    return run("env", "OMP_THREAD_LIMIT=1", "tesseract", picture, "stdout", "--psm", 6, "--dpi", 96).stdout


def read_page(folder: Path, name: str, length: int, with_peer: bool) -> tuple[Mistakes, float, float]:
    """Also the seconds that it took, and the share of the characters that Tesseract misses."""
    lines = rom_fonts.page(rom_fonts.seed_for(name) + length, length)
    picture = folder / f"{name}-{length}.png"
    rom_fonts.draw(name, lines).save(picture)
    start = time.monotonic()
    read = run("env", "PATH=/nowhere", VGACTL, "text", picture).stdout
    seconds = time.monotonic() - start
    truth = "".join("".join(lines).split())
    theirs = "".join(plain_tesseract(picture).split()) if with_peer else truth
    matched = sum(block.size for block in difflib.SequenceMatcher(None, truth, theirs, False).get_matching_blocks())
    return rom_fonts.mistakes_in(read, lines), seconds, 1 - matched / len(truth)


def rom_pages(folder: Path, group: str, names: Sequence[str], length: int, with_peer: bool) -> None:
    """Prose, UUIDs and fingerprints in the ROM fonts of real cards, none of which the reader knows."""
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        mistakes, seconds, theirs = zip(*pool.map(lambda name: read_page(folder, name, length, with_peer), names))
    characters, wrong, unread = map(sum, zip(*mistakes))
    name = f"fonts/{group}/{length} lines"
    report(f"{name}/wrong", 100 * wrong / characters, "%", "<= 0.05", "virtual")
    report(f"{name}/unread", 100 * unread / characters, "%", "<= 1" if length > 4 else "less", "virtual")
    report(f"{name}/unread in the worst font", 100 * max(one.unread / one.characters for one in mistakes), "%",
           "<= 3" if length > 4 else "less", "virtual")
    report(f"{name}/slowest", max(seconds), "s", "<= 2")
    if with_peer:
        report(f"{name}/Tesseract misses", 100 * sum(theirs) / len(theirs), "%")


def words_of(text: str) -> Counter[str]:
    return Counter(re.sub("[\u2500-\u259f]", " ", text).split())


def real_screen(folder: Path, picture: Path, through_board: bool) -> None:
    truth = words_of(picture.with_suffix(".txt").read_text())
    shown = picture
    if through_board:
        frames = folder / picture.stem
        simulate(picture, 30, "--sim-board", "analog=typical", "--output", f"{frames}/")
        shown = max(frames.iterdir())
    exact = words_of(re.sub("(?m)^≈.*", "", run(VGACTL, "text", shown).stdout))
    wrong = [word for word in (exact - truth).elements() if "\ufffd" not in word]
    read, theirs = (100 * (words & truth).total() / truth.total()
                    for words in (exact, words_of(plain_tesseract(shown))))
    name = f"fonts/real {picture.stem}/{'typical board' if through_board else 'file'}"
    report(f"{name}/unread", 100 - read, "%", "<= 5", "virtual")
    report(f"{name}/wrong", len(wrong), "faults", "<= 0", "virtual")
    report(f"{name}/Tesseract misses", 100 - theirs, "%")


def main(folder: Path, only_slice: bool) -> None:
    sixteen = rom_fonts.OF_SIXTEEN_CARDS
    for length in [21, 4]:
        rom_pages(folder, "16 makers", sixteen, length, with_peer=not only_slice)
        if not only_slice:
            others = [name for name in rom_fonts.all_names() if name not in sixteen]
            rom_pages(folder, "other cards", others, length, with_peer=False)
    more = None if only_slice else os.environ.get("VGAC_MORE_SCREENS")
    cases = [(picture, board) for picture in (sorted(Path(more).glob("*.png")) if more else [])
             for board in (False, True)]
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        list(pool.map(lambda case: real_screen(folder, *case), cases))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch), "--slice" in sys.argv)
