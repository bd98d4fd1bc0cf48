"""Fixtures for the tests of the search, which make many runs and care only about where each one looks."""

import shutil
from dataclasses import replace
from datetime import date
from functools import cache
from pathlib import Path

import pytest

from irs_rates import flows
from irs_rates.parsers.document import UnreadableNoticeError
from irs_rates.parsers.isolation.pool import ReaderPool
from irs_rates.parsers.read import read_document
from irs_rates.schemas.readings import Source
from irs_rates.sources import catalogue
from tests.support.stand_in_site import pdf_of
from tests.support.wording import history


class Reader:
    """Stands in for the reader processes. It reads each document once a session, unless told to fail on it."""

    def __init__(self):
        self.cannot_read = set()
        self.passes_over = set()

    def read(self, content, source, both_engines):
        if content in self.cannot_read:
            raise UnreadableNoticeError("it looks like a rate notice, but gives no figures")
        if content in self.passes_over:
            return []
        readings = _readings(content, Path(source.file_name).suffix, both_engines)
        return [replace(each, source=source) for each in readings]


@cache
def _readings(content, suffix, both_engines):
    return read_document(content, Source("", f"file{suffix}"), both_engines)


@pytest.fixture
def reader(monkeypatch):
    stand_in = Reader()
    monkeypatch.setattr(ReaderPool, "read", staticmethod(stand_in.read))
    return stand_in


@pytest.fixture
def open_gate(monkeypatch):
    """Passes every figure, for Great Expectations would take most of each run's time."""
    monkeypatch.setattr("irs_rates.validation.machinery.gate.Gate._run", lambda *_: [])


@pytest.fixture(scope="session")
def warehouse_with(tmp_path_factory):
    @cache
    def make(notice_id):
        folder = tmp_path_factory.mktemp("holding")
        (folder / "notice.pdf").write_bytes(pdf_of(history()[notice_id]))  # the bytes that the site will serve
        assert flows.ingest(folder / "notice.pdf", folder / "warehouse", both_engines=True).exit_status == 0
        return folder / "warehouse"

    return make


@pytest.fixture
def holding(warehouse_with, reader, open_gate, monkeypatch):
    """Makes a warehouse that holds one notice, for a release whose catalogue ends with that notice."""

    def hold(notice_id):
        shutil.copytree(warehouse_with(notice_id), "irs-rates-data")
        before, entry, after = catalogue.CATALOGUE_FILE.read_text().partition(f"\n{notice_id},")
        Path("catalogue.csv").write_text(before + entry + after.partition("\n")[0])
        monkeypatch.setattr(catalogue, "CATALOGUE_FILE", Path("catalogue.csv").absolute())
        catalogue.catalogue.cache_clear()

    yield hold
    catalogue.catalogue.cache_clear()


@pytest.fixture
def update_on(site):
    """Runs `update` on a given day. Afterwards `site.requests` are that run's alone."""

    def update(day, **options):
        site.requests.clear()
        summary = flows.update(base_url=site.url, today=date.fromisoformat(day), **options)
        assert len(site.requests) <= 100
        return summary

    return update
