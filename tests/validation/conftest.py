import pytest

from irs_rates.validation.validate import run_checks
from tests.support.documents import read, text_of
from tests.support.wording import reference_without


@pytest.fixture
def check(gate):
    """Checks documents as if their notices were newer than the reference. Returns rows and findings."""

    def run(*documents, reference=None, errata=()):
        readings = [read(each if isinstance(each, str) else text_of(each))[0] for each in documents]
        rows, audit = run_checks(readings, errata, reference or reference_without(*readings[:1]), gate)
        return rows, [each.record(withheld=False) for each in audit.found.findings]

    return run
