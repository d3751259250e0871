from contextlib import ExitStack
from functools import cache

import pytest

from tests.export import databases

RUN = ("duckdb", "sqlite", "postgres", "mysql", "spark")


@pytest.fixture(scope="session")
def connect():
    """Gives a dialect's database, which is started when it is first asked for."""
    with ExitStack() as running:
        yield cache(lambda dialect: running.enter_context(databases.start(dialect)))


@pytest.fixture(params=[pytest.param(dialect, marks=pytest.mark.slow) for dialect in RUN])
def database(request, connect):
    return connect(request.param)


@pytest.fixture
def spark(connect):
    return connect("spark").connection
