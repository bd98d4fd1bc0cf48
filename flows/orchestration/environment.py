"""Sets environment variables for a while, for this process and the children that it starts."""

import os
from collections.abc import Generator, Mapping
from contextlib import contextmanager


@contextmanager
def with_variables(changes: Mapping[str, str]) -> Generator[None]:
    before = {name: os.environ.get(name) for name in changes}
    os.environ.update(changes)
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value
