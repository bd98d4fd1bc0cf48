"""The Federal Reserve's series, as FRED serves it and as people save it."""

from datetime import date

import pytest

from irs_rates.sources.h15 import UnusableSeriesError, parse_h15

RATES = [(date(2025, 9, 1), 474), (date(2025, 10, 1), 464)]


@pytest.mark.parametrize(
    "text",
    [
        "observation_date,GS30\n2025-09-01,4.74\n2025-10-01,4.64\n",
        "DATE,GS30\r\n2025-08-01,.\r\n2025-09-01,4.74\r\n2025-10-01,4.64",
        "DATE;GS30\n01.10.2025;4,64\n01.09.2025;4,74\n",
        "Month\tRate\n9/1/2025\t4.74%\n10/1/2025\t4.64%\n",
        '"Unit:","Percent"\n"Time Period","RIFLGFCY10_N.M","RIFLGFCY30_N.M"\n2025-09,4.12,4.74\n2025-10,4.06,4.64\n',
    ],
)
def test_the_series_is_read_in_its_common_forms(text):
    assert parse_h15(text) == RATES


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("<html>Too many requests</html>", "web page"),
        ("observation_date,GS10\n2025-09-01,4.12\n", "'GS10'"),
        ("observation_date,DGS30\n2025-09-02,4.97\n", "daily series"),
        ("DATE,GS30\n2025-09-02,4.97\n2025-09-03,4.90\n", "2 dates in September 2025"),
        ("DATE,GS30\n2025-09-01,0.0474\n", "line 2 has '0.0474'"),
        ("DATE,GS30\n2025-09-01,4.74\n2025-10-01,4.6", "cut short"),
        ("DATE,GS30\n2025-09-01,4.74\n2025-09-01,4.47\n", "second, different rate"),
    ],
)
def test_anything_else_is_refused_with_its_cause(text, cause):
    with pytest.raises(UnusableSeriesError, match=cause):
        parse_h15(text)
