"""Lets this process and its children reach one local address directly, while all else keeps its proxy."""

import os
import urllib.request
from collections.abc import Iterable
from contextlib import AbstractContextManager
from urllib.parse import urlsplit

from .environment import with_variables

_S3_ENDPOINT_VARIABLES = ("AWS_ENDPOINT_URL_S3", "AWS_ENDPOINT_URL", "AWS_ENDPOINT")


def bypassing_proxy(address: str, other_urls: Iterable[str] = ()) -> AbstractContextManager[None]:
    """Adds `address` to `no_proxy`, the only way to steer Prefect's HTTP and websocket clients.

    On Windows and macOS, Python ignores the system's proxy once any such variable is set. So the system's proxy is
    copied to the environment too, with its exceptions for `other_urls` and for an S3 endpoint.
    """
    return with_variables(_variables_to_set(address, other_urls))


def _variables_to_set(address: str, other_urls: Iterable[str]) -> dict[str, str]:
    proxies = urllib.request.getproxies()
    exceptions = proxies.pop("no", "")
    if not proxies or exceptions == "*":
        return {}
    if urllib.request.getproxies_environment():
        return {"no_proxy": f"{exceptions},{address}".lstrip(",")}
    urls = (*other_urls, *(os.environ.get(name, "") for name in _S3_ENDPOINT_VARIABLES))
    hosts = filter(None, (urlsplit(url).hostname for url in urls))
    direct = [*filter(urllib.request.proxy_bypass, hosts), address]
    return {f"{scheme}_proxy": url for scheme, url in proxies.items()} | {"no_proxy": ",".join(direct)}
