"""The pipeline's steps as plain functions. The Prefect flows over them are in `prefect_flows`."""

from .commands.backfill import backfill
from .commands.bootstrap import bootstrap
from .commands.data_docs import write_data_docs
from .commands.doctor import doctor
from .commands.ingest import ingest
from .commands.parse import parse
from .commands.rebuild import rebuild
from .commands.rollback import rollback
from .commands.update import update
from .diagnosis.report import Diagnosis
from .steps.summary import RunSummary

__all__ = [
    "Diagnosis",
    "RunSummary",
    "backfill",
    "bootstrap",
    "doctor",
    "ingest",
    "parse",
    "rebuild",
    "rollback",
    "update",
    "write_data_docs",
]
