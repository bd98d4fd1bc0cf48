"""`doctor`: try everything that `update` depends on, and publish nothing."""

import os
from dataclasses import replace

from ...schemas.errors import UsageError
from ...warehouse.storage.location import Location
from ..diagnosis.prefect_checks import prefect_checks
from ..diagnosis.report import Diagnosis
from ..diagnosis.site_checks import series_check, site_checks
from ..diagnosis.warehouse_checks import warehouse_checks
from ..redaction import redact


def doctor(
    warehouse: Location = None,
    *,
    base_url: str | None = None,
    user_agent: str | None = None,
    requests_per_second: float | None = None,
    h15: str | os.PathLike[str] | None = None,
) -> Diagnosis:
    """Tries the site, any H.15 series, the Prefect server and the warehouse. The result holds no secret."""
    addresses = (base_url or "", os.fspath(warehouse or ""))
    try:
        checks = (
            *site_checks(base_url, user_agent, requests_per_second),
            *([series_check(os.fspath(h15), user_agent)] if h15 else []),
            *prefect_checks(),
            *warehouse_checks(warehouse),
        )
    except UsageError as error:
        raise UsageError(redact(str(error), urls=addresses)) from None
    return Diagnosis(tuple(replace(check, detail=redact(check.detail, urls=addresses)) for check in checks))
