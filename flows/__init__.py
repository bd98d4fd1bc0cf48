"""The pipeline's steps as plain functions. The Prefect flows over them are in `prefect_flows`."""

from .commands.backfill import backfill
from .commands.bootstrap import bootstrap
from .commands.data_docs import write_data_docs
from .commands.ingest import ingest
from .commands.parse import parse
from .commands.rebuild import rebuild
from .commands.rollback import rollback
from .commands.update import update
from .steps.summary import RunSummary

__all__ = ["RunSummary", "backfill", "bootstrap", "ingest", "parse", "rebuild", "rollback", "update", "write_data_docs"]
