"""Secrets are taken out of text, and nothing else is."""

import base64

import pytest

from irs_rates.flows.redaction import redact

BASIC = base64.b64encode(b"ops:hunter2!").decode()


@pytest.mark.parametrize(
    ("variables", "text", "expected"),
    [
        ({}, "cannot reach https://ops:hunter2@mirror/x", "cannot reach https://***@mirror/x"),
        ({}, "via http://ops:hu/nt@er2@proxy:80", "via http://***@proxy:80"),
        ({}, "GET /a?page=1&api_key=hunter2&X-Amz-Signature=f00", "GET /a?page=1&api_key=***&X-Amz-Signature=***"),
        ({}, "header 'Bearer abc.def-123'", "header 'Bearer ***'"),
        ({}, "<AWSAccessKeyId>from-a-role</AWSAccessKeyId>", "<AWSAccessKeyId>***</AWSAccessKeyId>"),
        ({}, f"Credential={'ASIA' + 'X' * 16}/2026", "Credential=***/2026"),
        ({"AWS_SECRET_ACCESS_KEY": "wJalr/K7+x"}, "bad keywJalr/K7+x or wJalr%2FK7%2Bx", "bad key*** or ***"),
        ({"PREFECT_API_AUTH_STRING": "ops:hunter2!"}, f"sent {BASIC} as hunter2!", "sent *** as ***"),
        ({"PREFECT_API_KEY": "line-one\n"}, r"Illegal header b'line-one\n'", "Illegal header b'***'"),
        ({"https_proxy": "ops:p%40ssword@proxy:80"}, "wrong: p@ssword", "wrong: ***"),
        ({"HTTPS_PROXY": "http://ops:hun/ter@proxy"}, "Invalid port: 'hun'", "Invalid port: '***'"),
    ],
)
def test_a_secret_is_hidden_however_a_message_quotes_it(variables, text, expected, monkeypatch):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    assert redact(text) == expected


def test_secrets_and_addresses_that_are_not_in_the_environment_can_be_named():
    assert redact("s3cret and pass word", ["s3cret"], ["http://ops:pass word@mirror"]) == "*** and ***"


def test_ordinary_text_is_kept(monkeypatch):
    monkeypatch.setenv("AWS_SECRET_ACCESS_KEY", "test")
    monkeypatch.setenv("IRS_RATES_USER_AGENT", "acme (ops@example.com)")
    text = "Basic authentication at http://mirror/latest/?page=0 failed for acme (ops@example.com)"
    assert redact(text) == text
