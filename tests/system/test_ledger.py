"""That the ledger catches a figure that gets worse, and that the manual's tables are made from it."""
import math
from dataclasses import replace

import ledger
import pytest
import tables
from ledger import Figure

DITHER = Figure("graded/typical/dither-800/pixels off", "<= 0.5", 0.72, "%", "virtual")
KEPT = Figure("log/720x400/kept", ">= 100", 97, "%", "virtual")
FALSE = Figure("log/720x400/false", "<= 0", 2, "faults", "virtual")
REST = Figure("stills/typical/last frame", "<= 20", 17.8, "s", "virtual")
ECHO = Figure("console/echo/delay", "<= 40", 35, "ms", "real")


@pytest.mark.parametrize("recorded, value, fails", [
    (DITHER, 24, True), (DITHER, 0.8, False), (DITHER, 0, False), (KEPT, 90, True), (KEPT, 96, False),
    (KEPT, 100, False), (FALSE, 3, True), (FALSE, 2, False), (REST, math.inf, True),
    (replace(REST, value=math.inf), math.inf, False), (ECHO, 500, False)])
def test_only_a_figure_in_virtual_time_that_is_worse_than_its_noise_fails(recorded, value, fails):
    assert bool(ledger.complaints_about([replace(recorded, value=value)], {recorded.name: recorded})) == fails


def test_a_slice_fails_if_it_has_a_figure_that_the_ledger_lacks_or_lacks_a_kind():
    assert ledger.complaints_about([KEPT], {}) == ["log/720x400/kept is not in the ledger"]
    assert ledger.complaints_about([KEPT], {one.name: one for one in [KEPT, FALSE, ECHO]}) == [
        "the slice has no figure like log/*/false"]


def test_the_file_gives_back_what_was_saved(tmp_path):
    figures = {one.name: one for one in [DITHER, KEPT, ECHO, replace(REST, value=math.inf)]}
    ledger.save(figures, tmp_path / "ledger.tsv")
    assert ledger.load(tmp_path / "ledger.tsv") == figures


def test_the_manual_has_the_ledgers_figures_and_stays_short():
    page = tables.PAGE.read_text()
    assert page == tables.filled_in(page, ledger.load()) and "not measured" not in page
    assert page.count("<!-- table ") == len(tables.TABLES) and len(page.split()) <= 1500
