"""What `doctor` found, as lines for a terminal or a bug report, and as an exit status."""

import platform
import ssl
from dataclasses import dataclass
from importlib.metadata import PackageNotFoundError, version
from typing import Literal

from ...schemas.errors import IrsRatesError

Outcome = Literal["ok", "warning", "FAILED", "not tried"]
_OUTCOME_WIDTH = len("not tried")
_LIBRARIES = ("prefect", "great-expectations", "pdfplumber", "pypdfium2", "pandas", "pyarrow", "httpx", "obstore")


@dataclass(frozen=True)
class Check:
    """One thing tried. A warning is something that runs can do without."""

    name: str
    outcome: Outcome
    detail: str
    advice: str = ""
    failure_status: int = IrsRatesError.exit_status  # the exit status that it gives if it has failed
    cause: str = ""  # a few words for the headline, where the name alone would mislead


@dataclass(frozen=True)
class Diagnosis:
    checks: tuple[Check, ...]

    @property
    def exit_status(self) -> int:
        return max((check.failure_status for check in self.checks if check.outcome == "FAILED"), default=0)

    @property
    def headline(self) -> str:
        if failed := [check for check in self.checks if check.outcome == "FAILED"]:
            faults = dict.fromkeys(f"{check.name} ({check.cause})" if check.cause else check.name for check in failed)
            return f"Not working: {', '.join(faults)}. Nothing was published."
        has_warnings = any(check.outcome == "warning" for check in self.checks)
        return f"`update` has what it needs{', but see the warnings' * has_warnings}. Nothing was published."

    def lines(self) -> list[str]:
        lines, width, advice_before = _software_lines(), max(len(check.name) for check in self.checks), ""
        for check in self.checks:
            lines.append(f"{check.outcome:<{_OUTCOME_WIDTH}}  {check.name:<{width}}  {check.detail}")
            if check.advice:
                advice = "As above." if check.advice == advice_before else check.advice
                lines.append(f"{'':<{_OUTCOME_WIDTH}}  {'':<{width}}  What to do: {advice}")
            advice_before = check.advice
        return [*lines, "", self.headline]


def _software_lines() -> list[str]:
    python = f"{platform.python_implementation()} {platform.python_version()}"
    return [
        f"{_installed('irs-rates')} on {python}, {platform.platform()}, {ssl.OPENSSL_VERSION}",
        ", ".join(map(_installed, _LIBRARIES)),
        "",
    ]


def _installed(name: str) -> str:
    try:
        return f"{name} {version(name)}"
    except PackageNotFoundError:
        return f"{name} (not installed)"
