"""Shows a run's progress on stderr: a bar on a terminal, and a line a stage in a log."""

from collections.abc import Generator
from contextlib import contextmanager

from rich.console import Console
from rich.progress import BarColumn, Progress, SpinnerColumn, TaskID, TextColumn, TimeElapsedColumn

from ..flows.steps.progress import Observer, observer
from ..flows.steps.summary import RunSummary
from .output import warn


class ProgressBar(Observer):
    def __init__(self, progress: Progress) -> None:
        self.summary: RunSummary | None = None
        self._progress = progress
        self._label = ""
        self._task: TaskID | None = None

    def step(self, label: str, done: int = 0, total: int | None = None) -> None:
        if label != self._label or self._task is None:
            if self._task is not None:
                self._progress.remove_task(self._task)
            self._label, self._task = label, self._progress.add_task(label, total=total, count="")
            if self._progress.disable:
                warn(f"{label}{f' ({total})' if total else ''}...")
        self._progress.update(self._task, completed=done, count=f"{done}/{total}" if total else "")

    def finished(self, summary: RunSummary) -> None:
        self.summary = summary


@contextmanager
def progress_bar() -> Generator[ProgressBar]:
    console = Console(stderr=True)
    columns = (
        SpinnerColumn(),
        TextColumn("{task.description}"),
        BarColumn(),
        TextColumn("{task.fields[count]}"),
        TimeElapsedColumn(),
    )
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal, refresh_per_second=5
    ) as progress:
        bar = ProgressBar(progress)
        token = observer.set(bar)
        try:
            yield bar
        finally:
            observer.reset(token)
