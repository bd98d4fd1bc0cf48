import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
FIXTURES = ROOT / "fixtures"
CORPUS = Path(os.environ.get("IRS_RATES_CORPUS", ROOT.parent / "shared" / "data")).resolve()


def score(warehouse, *options):
    """The answer key's verdict on a warehouse."""
    command = [sys.executable, CORPUS.parent / "score.py", warehouse, "--key", CORPUS / "expected", *options]
    return subprocess.run(command, capture_output=True, text=True).stdout.strip()
