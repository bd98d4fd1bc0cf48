"""Takes secrets out of text that a user may paste into a bug report, or that a log may keep."""

import base64
import os
import re
from collections.abc import Iterable, Iterator
from urllib.parse import quote, unquote

HIDDEN = "***"
# A shorter secret is hidden where it stands alone, but not inside a word: hiding every "a" would give it away.
_SHORTEST_HIDDEN_INSIDE_WORDS = 8
_SHORTEST_PIECE = 3
_SECRET_VARIABLE = re.compile(r"SECRET|PASSWORD|PASSWD|TOKEN|AUTH_STRING|API_KEY|ACCESS_KEY", re.IGNORECASE)
_OUR_VARIABLE = re.compile(r"(AWS|PREFECT|IRS_RATES)_|.*_PROXY$", re.IGNORECASE)
# Up to the last @, for a password that was not percent-encoded may hold / ? # and @.
_LOGIN = re.compile(r"(?:\w+://)?(.+)@", re.DOTALL)
_SECRETS_IN_ANY_TEXT = tuple(
    re.compile(pattern, re.IGNORECASE)
    for pattern in (
        r"(://)\S+(?=@)",
        r"([?&][\w-]*(?:key|token|secret|password|signature|credential|auth|sig)[\w-]*=)[^\s&'\"]+",
        r"(\b(?:Bearer|Basic) )(?=[a-z]*[^a-z\s])[\w.+/=-]{8,}",
        r"(<(?:AWSAccessKeyId|Signature\w*|StringToSign\w*|CanonicalRequest\w*|Token[\w-]*)>)[^<]*",
        r"()\b(?:(?-i:A[KS]IA[A-Z0-9]{16})|pn[ub]_\w{16,})\b",  # the shapes of AWS's and Prefect Cloud's keys
    )
)


def redact(text: str, secrets: Iterable[str] = (), urls: Iterable[str] = ()) -> str:
    """Hides `secrets`, the logins in `urls`, those that the environment holds, and whatever is shaped like a secret."""
    settings = {name: value for name, value in os.environ.items() if _OUR_VARIABLE.match(name)}
    secrets = [*secrets, *(value for name, value in settings.items() if _SECRET_VARIABLE.search(name))]
    secrets += (login[1] for url in (*urls, *settings.values()) if _is_address(url) and (login := _LOGIN.match(url)))
    for secret in sorted({form for each in secrets for form in _forms_of(each) if form.strip()}, key=len, reverse=True):
        pattern = re.escape(secret)
        is_short = len(secret) < _SHORTEST_HIDDEN_INSIDE_WORDS
        text = re.sub(rf"(?<!\w){pattern}(?!\w)" if is_short else pattern, HIDDEN, text)
    for pattern in _SECRETS_IN_ANY_TEXT:
        text = pattern.sub(rf"\1{HIDDEN}", text)
    return text


def _is_address(text: str) -> bool:
    """Tells a URL, or a proxy written as user:password@host, from other settings that hold an @."""
    return ":" in text.rpartition("@")[0]


def _forms_of(secret: str) -> Iterator[str]:
    """A secret, and the password in user:password, as messages may quote them: encoded, decoded or escaped."""
    password = secret.partition(":")[2]
    # A URL parser cuts a password at a delimiter that was not encoded, and may quote the piece as a bad port or host.
    pieces = (piece for piece in re.split("[/?#@:]", password) if len(piece) >= _SHORTEST_PIECE)
    for part in (secret, password, *pieces):
        plain = unquote(part).encode(errors="replace")
        yield from (part, unquote(part), quote(plain, safe=""), repr(part)[1:-1], base64.b64encode(plain).decode())
