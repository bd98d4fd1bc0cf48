"""Where each stage of a search stopped for want of requests, so that the next run does not stop at the same place."""

import json

from ..steps.pipeline import Pipeline
from .downloads import place_of
from .leads import Lead

_PATH = "state/search.json"


class Bookmarks:
    def __init__(self, pipeline: Pipeline) -> None:
        self._pipeline = pipeline
        try:
            self._places: dict[str, str] = dict(json.loads(pipeline.read_state(_PATH) or b""))
        except (ValueError, TypeError):
            self._places = {}  # absent or damaged: either way, each stage starts at its beginning

    def resume(self, stage: str, leads: list[Lead]) -> list[Lead]:
        """The leads from the bookmark on, and then those before it."""
        start = next((at for at, lead in enumerate(leads) if place_of(lead.url) == self._places.get(stage)), 0)
        return leads[start:] + leads[:start]

    def stop_at(self, stage: str, lead: Lead) -> None:
        self._places[stage] = place_of(lead.url)
        self._save()

    def clear(self, stage: str) -> None:
        if self._places.pop(stage, None):
            self._save()

    def _save(self) -> None:
        self._pipeline.write_state(_PATH, json.dumps(self._places).encode())
