"""What a failed run prints leads to the cure: its entries, filled in, make `rebuild` exit 0."""

import json
import re
import shutil
from pathlib import Path

import pytest

from irs_rates import flows
from irs_rates.warehouse import Warehouse
from tests.support.documents import rows_of, saved, text_of
from tests.support.future import Page, future, two_months
from tests.support.gate import remembering_gate

FIRST, SECOND = list(future().values())[:2]
TREASURY, SPOT, AVERAGE = "treasury_30_year_rates", "spot_segment_rates", "average_segment_rates"
TRUTH = dict(rows_of(FIRST) | rows_of(SECOND))
PAGE, POINT = Page(SECOND), SECOND.rows[0].figures[9]
USUAL_TREASURY = "The rate of interest on 30-year Treasury securities for {data} is"
CORRECTION = PAGE.gaining("The 30-year Treasury rate for {before} has been revised to {new_t} percent.")
FAILURES = {
    "a misprint": str(PAGE).replace(PAGE.fill("| {a1} |"), "| 3.21 |", 1),
    "a wild curve point": str(PAGE).replace(f"\n5.0 | {POINT.text} ", "\n5.0 | 9.87 "),
    "a lost curve point": str(PAGE).replace(f"\n5.0 | {POINT.text} ", "\n5.0 | n/a "),
    "a lost row": PAGE.instead(TREASURY, ""),
    "a misprint in a new wording": PAGE.instead(AVERAGE, "The unadjusted 24-month rates are {a1}, {a2} and 9.99."),
    "a lost plan year": PAGE.instead("adjusted_segment_rates", "Adjusted for {y1}: {j11}, {j12}, {j13}."),
    "a third decimal": PAGE.instead(TREASURY, f"{USUAL_TREASURY} {{t}}4 percent."),
    "two usual readings": PAGE.instead(TREASURY, f"{USUAL_TREASURY} {{t}} percent. {USUAL_TREASURY} {{near}} percent."),
    "a correction": CORRECTION,
    "an unclear correction": PAGE.gaining("ERRATUM\nThe figure should have been 7.77."),
    "an unknown election": PAGE.gaining("A plan that elects uses segment rates of 6.01, 6.52 and 7.03 for {y2}."),
}


@pytest.fixture(scope="module")
def first_month_held(tmp_path_factory):
    folder = tmp_path_factory.mktemp("first")
    assert flows.ingest(saved(FIRST, folder / "first.txt"), folder / "warehouse").exit_status == 0
    return folder / "warehouse"


@pytest.fixture(autouse=True)
def quickly(reader, monkeypatch):
    remembering_gate()  # made before its class is replaced
    monkeypatch.setattr("irs_rates.validation.machinery.gate.Gate", remembering_gate)
    monkeypatch.setattr(remembering_gate(), "require_sound_tables", lambda _: None)


@pytest.fixture
def failed(first_month_held, cli):
    def ingest(text, held=True):
        if held:
            shutil.copytree(first_month_held, "irs-rates-data")
        Path("notice.txt").write_text(str(text), encoding="utf-8")
        result = cli("ingest", "notice.txt")
        assert result.status == 1
        return result.out

    return ingest


def entries_in(output):
    text = "\n".join(line[4:] for line in output.splitlines() if line.startswith("    "))
    return ["[[erratum]]" + entry for entry in text.split("[[erratum]]")[1:]]


def filled(entry):
    """As a user would fill it in, from the true figures."""
    fields = dict(re.findall(r'^(\w+) = "?([^"\s]+)', entry, re.MULTILINE))
    if "..." not in fields.get("right", ""):
        return entry
    named = (key for key in TRUTH if key.table == fields["table"] and f"{key.month:%Y-%m}" == fields["month"])
    [key] = (key for key in named if str(key.plan_year) == fields.get("plan_year", "None"))
    rates = [value / 100 for value in TRUTH[key]]
    if "maturity" in fields:
        entry, rates = entry.replace("maturity = ...", "maturity = 5.0"), [POINT.value / 100]
    elif "column" in fields and len(rates) > 1:
        rates = [rates[("first", "second", "third").index(fields["column"].partition("_")[0])]]
    return re.sub(r"right = \[?\.\.\.\]?", f"right = {rates}", entry)


def rebuilt(entries):
    Path("errata.toml").write_text("\n".join(entries), encoding="utf-8")
    return flows.rebuild(errata="errata.toml")


@pytest.mark.parametrize("kind", FAILURES)
def test_the_printed_entries_cure_the_run(failed, kind):
    entries = entries_in(failed(FAILURES[kind]))
    assert flows.rebuild().exit_status == 1 and Warehouse().status("2026-01-01").needs_attention
    assert entries and rebuilt(map(filled, entries)).exit_status == 0
    assert not Warehouse().status("2026-01-01").needs_attention
    for key, _ in rows_of(SECOND):
        assert Warehouse().explain(key.table, key.month, plan_year=key.plan_year)[0].row["status"] != "derived"


@pytest.mark.parametrize("kind", ["a misprint", "a lost row", "a lost plan year", "a third decimal"])
def test_so_does_the_acceptance_that_they_offer(failed, kind):
    entries = entries_in(failed(FAILURES[kind]))
    assert all("accept = true" in entry for entry in entries)
    accepted = (re.sub(r"(missing = true.*\n)?right = .*", "accept = true", entry) for entry in entries)
    assert rebuilt(accepted).exit_status == 0


def test_a_late_month_that_cannot_be_proved_is_cured_by_its_entry(failed):
    late = PAGE.gaining("The spot rates for {before} are {last_s1}, {last_s2} and {last_s3}.")
    assert rebuilt(map(filled, entries_in(failed(late, held=False)))).exit_status == 0
    assert Warehouse().explain(SPOT, FIRST.data_month)[0].row["status"] == "corrected"


def test_until_a_correction_is_decided_the_old_figure_stays_and_answers_say_so(failed):
    output, rates = failed(CORRECTION), PAGE.rates
    assert "Withheld" not in output and PAGE.fill("{new_t} at") in output and PAGE.fill("the {last_t}") in output

    def answer():
        return Warehouse().treasury(SECOND.data_month, "calendar-month", 1)

    assert answer().rate == rates["last_t"] / 100 and SECOND.notice_id in answer().notes[0]
    rebuilt(entries_in(output))
    assert (answer().rate, answer().status, answer().notes) == (rates["new_t"] / 100, "corrected", ())
    rebuilt([PAGE.fill(f'[[erratum]]\nnotice = "{SECOND.notice_id}"\nleftover = {{new_t}}\nevidence = "A slip."')])
    assert (answer().rate, answer().notes) == (rates["last_t"] / 100, ())


def test_a_row_that_another_document_gives_is_not_called_withheld(failed):
    output = failed(text_of(FIRST).replace(" | 4.75 | ", " | 4.57 | ", 1))
    assert "Not used: " in output and "Withheld" not in output


def test_a_notice_for_two_months_leaves_neither_overdue():
    Path("both.txt").write_text(two_months(FIRST, SECOND), encoding="utf-8")
    assert flows.ingest([saved("2026-65"), "both.txt"]).exit_status == 0
    assert Warehouse().status(SECOND.applicable_month.replace(day=28)).overdue_months == []


def test_explain_and_parse_show_where_a_found_row_stands(cli):
    page = Page(FIRST).instead(SPOT, "The spot rates run\n{s1}, {s2}, {s3}.").gaining("The prime rate is 7.25.")
    Path("notice.txt").write_text(str(page), encoding="utf-8")
    line = str(page).splitlines().index(page.fill("{s1}, {s2}, {s3}.")) + 1
    [parsed] = json.loads((result := cli("parse", "notice.txt")).out)
    assert [each["line"] for each in parsed["figures"] if each["found"]] == [line] * 3 and "7.25" in result.err
    assert flows.ingest("notice.txt").exit_status == 0
    shown = cli("explain", SPOT, "--month", f"{FIRST.data_month:%Y-%m}").out
    assert page.fill(f'first_segment: "{{s1}}" at line {line}') in shown and "found_by_arithmetic" in shown


def test_a_number_that_is_not_the_catalogues_for_its_month_is_warned_of():
    Path("notice.txt").write_text(text_of("2026-65").replace("Notice 2026-65", "Notice 2026-56"), encoding="utf-8")
    [warning] = (each for each in flows.ingest("notice.txt").warnings if each["check"] == "notice_number")
    assert "2026-65" in warning["message"]
