"""The pipeline's steps as plain functions. The Prefect flows over them are in `prefect_flows`."""

from .local import bootstrap, ingest, parse, rebuild, rollback, write_data_docs
from .new_notices import update
from .past_months import backfill
from .summary import RunSummary

__all__ = ["RunSummary", "backfill", "bootstrap", "ingest", "parse", "rebuild", "rollback", "update", "write_data_docs"]
