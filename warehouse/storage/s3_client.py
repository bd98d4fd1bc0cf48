"""Connects to S3, and puts its client's errors into plain words."""

import os
import re
import ssl
from collections.abc import Generator
from contextlib import contextmanager
from datetime import timedelta
from pathlib import Path
from typing import Any

from obstore import exceptions, store

from ...schemas.errors import SourceError, UsageError
from .store import StorageError, StorageUnreachableError

RETRIES = 5
_RETRY_TIMEOUT = timedelta(seconds=60)
_ENDPOINT_VARIABLES = ("AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL", "AWS_ENDPOINT")
# The certificates that each of these names are trusted, besides the operating system's.
_BUNDLE_VARIABLES = ("AWS_CA_BUNDLE", "REQUESTS_CA_BUNDLE")
_CERTIFICATE = re.compile(rb"-----BEGIN CERTIFICATE-----.+?-----END CERTIFICATE-----", re.DOTALL)
_LONGEST_CAUSE = 400

# The client gives its causes only as text: a summary, then a dump of the error behind it.
_DUMP_HEADING = "Debug source"
_CERTIFICATE_FAULT = re.compile(r"InvalidCertificate\(\s*(?:Other\(\s*OtherError\(\s*)?\"?(\w[\w ]*)")
_CERTIFICATE_FAULTS = {
    "UnknownIssuer": "no trusted authority signed it",
    "Expired": "it has expired",
    "NotValidYet": "it is not valid yet",
    "NotValidForName": "it is for another host name",
}
_CREDENTIALS_REQUEST = re.compile(r"/latest/api/token|/latest/meta-data/")
_NO_ANSWER = re.compile(r"error sending request|timed out|error decoding response body|body error", re.IGNORECASE)
_REFUSAL = re.compile(r"\b40[13] (?:Forbidden|Unauthorized)|AccessDenied|(?:Expired|Invalid)Token")
_OUTAGE = re.compile(r"\b(?:429 Too|500 Internal|502 Bad|503 Service|504 Gateway) [\w ]+")
_NETWORK_CAUSE = re.compile(r'(?:message|error): "([^"]+)"|(TimedOut)')
_SERVER_WORDS = re.compile(r"<Code>([^<]*)</Code>\s*(?:<Message>([^<]*)</Message>)?")


class StorageDeniedError(StorageError):
    """S3 answered, and refused these credentials the request."""

    exit_status = SourceError.exit_status


def connect(location: str) -> Any:
    """A client whose paths are relative to the location's prefix. Nothing is sent yet."""
    bucket, _, prefix = location.removeprefix("s3://").partition("/")
    if not bucket:
        raise UsageError(f"{location}: a warehouse on S3 is written s3://bucket/prefix")
    client: dict[str, Any] = {}
    settings: dict[str, Any] = {"retry_config": {"max_retries": RETRIES, "retry_timeout": _RETRY_TIMEOUT}}
    if variable := next(filter(os.environ.get, _ENDPOINT_VARIABLES), None):
        settings["endpoint"] = endpoint = os.environ[variable]
        if not re.fullmatch(r"https?://[^\s/]+\S*", endpoint):
            raise UsageError(f"{variable} must be an address that starts with https:// or http://")
        client["allow_http"] = endpoint.startswith("http://")  # Naming such an endpoint is consent enough to use it.
    if bundles := [_certificates_in(variable) for variable in _BUNDLE_VARIABLES if os.environ.get(variable)]:
        client["root_certificate"] = b"\n".join(bundles)
    with named_errors("open", location):
        return store.S3Store(bucket, prefix=prefix.strip("/") or None, client_options=client, **settings)  # pyright: ignore[reportArgumentType]


def _certificates_in(variable: str) -> bytes:
    """The variable names a PEM file, or a folder of them."""
    path = Path(os.environ[variable]).expanduser()
    try:
        files = filter(Path.is_file, sorted(path.iterdir())) if path.is_dir() else [path]
        found = [certificate for file in files for certificate in _CERTIFICATE.findall(file.read_bytes())]
    except OSError as error:
        raise StorageError(f"cannot read {path}, which {variable} names: {error.strerror or error}") from error
    if not found:
        raise StorageError(f"{path}, which {variable} names, holds no certificate in PEM form")
    bundle = b"\n".join(dict.fromkeys(found))
    try:  # The S3 client would blame a damaged one on the server.
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(cadata=bundle.decode("ascii"))
    except (ssl.SSLError, ValueError) as error:
        raise StorageError(f"{path}, which {variable} names, holds a damaged certificate") from error
    return bundle


@contextmanager
def named_errors(action: str, address: str) -> Generator[None]:
    try:
        yield
    except (exceptions.BaseError, OSError, ValueError) as error:
        kind, cause = _diagnose(error)
        raise kind(f"cannot {action} {address}: {cause[:_LONGEST_CAUSE]}") from error


def _diagnose(error: Exception) -> tuple[type[StorageError], str]:
    summary, _, dump = " ".join(str(error).split()).partition(_DUMP_HEADING)
    summary = re.sub(r"(?<=://)[^/@ ]*@", "", summary).strip()  # an endpoint's user name and password
    if fault := _CERTIFICATE_FAULT.search(dump):
        name = fault[1].strip().removesuffix("Context")
        return StorageUnreachableError, (
            f"the server's certificate is not trusted ({_CERTIFICATE_FAULTS.get(name, name)}). If your network or "
            "provider has its own certificate authority, add it to the operating system, or name its PEM file in "
            "AWS_CA_BUNDLE"
        )
    if _CREDENTIALS_REQUEST.search(summary):
        return StorageUnreachableError, (
            "found no AWS credentials. Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY, or give this machine a role"
        )
    # Only these two parts of a reply are shown, since the rest can repeat the request's credentials.
    reply = _SERVER_WORDS.search(summary)
    said = ": ".join(filter(None, reply.groups())).rstrip(".") if reply else summary.partition("<")[0]
    if isinstance(error, exceptions.PermissionDeniedError | exceptions.UnauthenticatedError) or _REFUSAL.search(
        summary
    ):
        return StorageDeniedError, f"access was denied ({said})" if reply else "access was denied"
    if outage := _OUTAGE.search(summary):
        return StorageUnreachableError, f"the server is busy or failing ({said if reply else outage[0].strip()})"
    if not reply and _NO_ANSWER.search(summary):
        server = re.search(r"https?://[^/ ]+", summary)
        causes = [message or "timed out" for message, _ in _NETWORK_CAUSE.findall(dump)] or [summary]
        return StorageUnreachableError, f"{server[0] if server else 'S3'} could not be reached ({causes[-1]})"
    return StorageError, said
