"""Tells whether the user has configured a Prefect server, as a rule without importing Prefect, which takes seconds."""

import os
import re
import tomllib
from pathlib import Path
from typing import Any

_URL_VARIABLES = ("PREFECT_API_URL", "PREFECT_API")  # the second holds the whole section as JSON
_DOTENV_SETTING = re.compile(r"^[^#\n]*\bPREFECT_(API|API_URL|PROFILES_PATH)\b", re.IGNORECASE | re.MULTILINE)
_PROFILE_WITHOUT_SERVER = "ephemeral"


def has_server() -> bool:
    if not may_have_server():
        return False
    from .prefect_setup import configured_url

    return configured_url() is not None


def may_have_server() -> bool:
    """False only if none of the places that Prefect reads names a server. Any doubt is left for Prefect to settle."""
    try:
        return (
            any(name.upper() in _URL_VARIABLES for name in os.environ)
            or _dotenv_names_server(Path(".env"))
            or _table_names_server(_read_toml(Path("prefect.toml")))
            or _table_names_server(_read_toml(Path("pyproject.toml")).get("tool", {}).get("prefect", {}))
            or _profile_names_server()
        )
    except (OSError, ValueError, AttributeError, TypeError, RuntimeError):  # unreadable, malformed, or no home folder
        return True


def default_home() -> Path:
    """Where Prefect keeps its profiles and its embedded server's database, unless a settings file moves them."""
    return Path(os.environ.get("PREFECT_HOME") or Path.home() / ".prefect").expanduser()


def _dotenv_names_server(path: Path) -> bool:
    # A password manager may serve the file through a pipe, which asks the user each time that it is read.
    return path.is_fifo() or (path.is_file() and bool(_DOTENV_SETTING.search(path.read_text(encoding="utf-8"))))


def _table_names_server(table: dict[str, Any]) -> bool:
    return "url" in table.get("api", {}) or "profiles_path" in table


def _profile_names_server() -> bool:
    file = _read_toml(Path(os.environ.get("PREFECT_PROFILES_PATH") or default_home() / "profiles.toml"))
    active = os.environ.get("PREFECT_PROFILE") or file.get("active") or _PROFILE_WITHOUT_SERVER
    profile = file.get("profiles", {}).get(active)
    if profile is None:  # It may be one of Prefect's built-in profiles.
        return active != _PROFILE_WITHOUT_SERVER
    return any(name.upper() in _URL_VARIABLES for name in profile)


def _read_toml(path: Path) -> dict[str, Any]:
    return tomllib.loads(path.read_text(encoding="utf-8")) if path.exists() else {}
