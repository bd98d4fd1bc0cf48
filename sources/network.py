"""Makes HTTP clients that use this machine's proxy and certificates, and describes both without their secrets."""

import ipaddress
import os
import re
import ssl
import urllib.request
from contextlib import suppress
from pathlib import Path

import httpx

from ..schemas.errors import UsageError

TIMEOUT_SECONDS = 30.0
# Each names a file or folder of certificates, which are trusted besides the operating system's.
CERTIFICATE_VARIABLES = ("REQUESTS_CA_BUNDLE", "CURL_CA_BUNDLE", "SSL_CERT_FILE", "SSL_CERT_DIR")
_USER_AND_PASSWORD = re.compile(r"^(\w+://)?.*@", re.DOTALL)
_ADDRESS = re.compile(r"[a-z][a-z0-9+]+://", re.IGNORECASE)


def open_client(user_agent: str | None = None, default_agent: str | None = None) -> httpx.Client:
    """With no agent at all, httpx sends its own. Raises UsageError if one, or a certificate variable, is unusable."""
    agent = user_agent or os.environ.get("IRS_RATES_USER_AGENT") or default_agent
    if agent and not (agent.isascii() and agent.isprintable()):
        raise UsageError("the User-Agent must be one line of ASCII")
    headers = {"User-Agent": agent.strip()} if agent else None
    return httpx.Client(headers=headers, timeout=TIMEOUT_SECONDS, transport=_ProxyChooser())


def proxy_for(url: str | httpx.URL) -> str | None:
    """The proxy for this address: the environment's, or else the one in the Windows or macOS settings."""
    url, from_environment = httpx.URL(url), urllib.request.getproxies_environment()
    # Python ignores the system's proxy as soon as any proxy variable is set, even NO_PROXY alone.
    uses_system = not from_environment.keys() & {"http", "https", "all"}
    proxies = _system_proxies() if uses_system else from_environment
    proxy = proxies.get(url.scheme) or proxies.get("all")
    if not proxy or _is_exempt(url, from_environment.get("no", "")) or (uses_system and _system_bypasses(url.host)):
        return None
    return proxy if "://" in proxy else f"http://{proxy}"


def describe_proxy(url: str) -> str:
    if (proxy := proxy_for(url)) is None:
        return "none: the connection is direct"
    is_from_environment = any(map(proxy.endswith, urllib.request.getproxies_environment().values()))
    return f"{without_secrets(proxy)}, from the {'environment' if is_from_environment else 'system settings'}"


def describe_certificates() -> str:
    variables_of: dict[str, list[str]] = {}
    for variable, path in _named_certificates().items():
        variables_of.setdefault(path, []).append(variable)
    named = (f"those in {path} ({', '.join(variables)})" for path, variables in variables_of.items())
    return ", and ".join(("the operating system's", *named))


def without_secrets(url: str) -> str:
    """The address without its user name and password."""
    return _USER_AND_PASSWORD.sub(r"\1", url)


def is_address(location: str) -> bool:
    return bool(_ADDRESS.match(location))


def name_of(location: str) -> str:
    """A file's path, or an address without its password and its query, which may hold a key."""
    if not is_address(location):
        return location
    address, *query = re.split(r"[?#]", location)
    # After a ? or a #, an @ may end a password or stand in a query, so neither side of it is safe to show.
    return f"{location.partition('://')[0]}://***" if "@" in "".join(query) else without_secrets(address)


def certificate_failure(error: BaseException | None) -> ssl.SSLCertVerificationError | None:
    """The failed verification behind an error, if there was one."""
    while error and not isinstance(error, ssl.SSLCertVerificationError):
        error = error.__cause__ or error.__context__
    return error


def explain_failure(error: httpx.HTTPError) -> str:
    """Why a request failed, and what to do if the cause is on this machine."""
    if failure := certificate_failure(error):
        return (
            f"its certificate failed verification ({getattr(failure, 'verify_message', None) or failure}). "
            "If your network inspects HTTPS, add its root certificate to the operating system's, or name a PEM file "
            "that holds it in REQUESTS_CA_BUNDLE. Otherwise check the address and this machine's clock"
        )
    cause = str(error) or type(error).__name__
    with suppress(RuntimeError):  # The error may belong to no request.
        if proxy := proxy_for(error.request.url):
            return f"{cause} (through the proxy {without_secrets(proxy)})"
    return cause


class _ProxyChooser(httpx.BaseTransport):
    """Chooses the proxy for each request. httpx alone reads the system's proxy, but not its list of exceptions."""

    def __init__(self) -> None:
        self._certificates = _trusted_certificates()
        self._transports: dict[str | None, httpx.HTTPTransport] = {}

    def handle_request(self, request: httpx.Request) -> httpx.Response:
        proxy = proxy_for(request.url)
        if proxy not in self._transports:
            self._transports[proxy] = self._transport_through(proxy)
        return self._transports[proxy].handle_request(request)

    def close(self) -> None:
        for transport in self._transports.values():
            transport.close()

    def _transport_through(self, proxy: str | None) -> httpx.HTTPTransport:
        if proxy is None:
            return httpx.HTTPTransport(verify=self._certificates)
        try:
            certificates = self._certificates if proxy.startswith("https:") else None
            return httpx.HTTPTransport(verify=self._certificates, proxy=httpx.Proxy(proxy, ssl_context=certificates))
        except (ValueError, ImportError, httpx.InvalidURL):
            # The library's own message may quote the password.
            raise UsageError(
                f"the proxy {without_secrets(proxy)} cannot be used; write it like http://proxy.example.com:8080"
            ) from None


def _trusted_certificates() -> ssl.SSLContext:
    import certifi
    import truststore

    context = truststore.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    context.load_verify_locations(certifi.where())  # A bare container has no certificates of its own.
    for variable, path in _named_certificates().items():
        try:
            if variable == "SSL_CERT_DIR" or Path(path).is_dir():
                context.load_verify_locations(capath=path)
            else:
                context.load_verify_locations(cafile=path)
        except OSError as error:
            cause = "it holds no certificate in PEM form" if isinstance(error, ssl.SSLError) else error.strerror
            raise UsageError(f"{variable} names {path}, which cannot be used: {cause}") from error
    return context


def _named_certificates() -> dict[str, str]:
    return {variable: path for variable in CERTIFICATE_VARIABLES if (path := os.environ.get(variable))}


def _is_exempt(url: httpx.URL, no_proxy: str) -> bool:
    """Whether NO_PROXY names the host: itself, a domain or network that holds it, or `*`."""
    for entry in no_proxy.lower().replace(",", " ").split():
        name = entry.rpartition("://")[2].lstrip("*.")
        if entry == "*" or any(f".{host}".endswith(f".{name}") for host in (url.host, url.netloc.decode())):
            return True
        with suppress(ValueError):
            if ipaddress.ip_address(url.host) in ipaddress.ip_network(name, strict=False):
                return True
    return False


def _system_proxies() -> dict[str, str]:
    """Python defines each of these readers only on its own platform."""
    read = getattr(urllib.request, "getproxies_registry", None) or getattr(
        urllib.request, "getproxies_macosx_sysconf", None
    )
    return read() if read else urllib.request.getproxies()


def _system_bypasses(host: str) -> bool:
    bypasses = getattr(urllib.request, "proxy_bypass_registry", None) or getattr(
        urllib.request, "proxy_bypass_macosx_sysconf", urllib.request.proxy_bypass
    )
    return bool(bypasses(host))
