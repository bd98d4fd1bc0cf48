"""Publishes in child processes that SIGKILL ends at a chosen step.

Each line on stdin is a JSON list of `publish`'s arguments and the step; each line on stdout is a child's exit status.
Forking from this process is cheap, as it has done the imports, and safe, as it has started no S3 client's threads.
"""

import json
import os
import signal
import sys
import traceback
from itertools import count

import filelock  # noqa: F401

from irs_rates.schemas.tables import TABLES
from irs_rates.warehouse.storage import s3_store, writer  # noqa: F401
from irs_rates.warehouse.storage.location import open_store
from irs_rates.warehouse.storage.snapshot import open_snapshot

DOCUMENT = b"a notice"
# The calls by which anything reaches a disk or S3. A step is the moment before one of them.
_DISK_CALLS = ("mkdir", "flock", "write", "flush", "fsync", "replace", "rename", "unlink", "rmdir")
_S3_CALLS = ("put", "copy", "delete")


def publish(source, location, table_count):
    """Archive a document, and publish the newest version of `source`."""
    writer.TABLES = dict(list(TABLES.items())[:table_count])
    tables, target = open_snapshot(open_store(source)), writer.Writer(location)
    parent = target.recover()
    target.archive(DOCUMENT)
    target.publish(tables, parent, "new", tables.manifest.settings)


def _die_at(step):
    steps = count()

    def watch(_frame, event, function):
        if event == "c_call" and function.__name__ in (*_DISK_CALLS, *_S3_CALLS) and next(steps) == step:
            os.kill(os.getpid(), signal.SIGKILL)

    sys.setprofile(watch)


if __name__ == "__main__":
    for line in sys.stdin:
        *arguments, step = json.loads(line)
        if (child := os.fork()) == 0:
            try:
                _die_at(step)
                publish(*arguments)
                os._exit(0)
            except BaseException:
                traceback.print_exc()
                os._exit(1)
        print(os.waitstatus_to_exitcode(os.waitpid(child, 0)[1]), flush=True)
