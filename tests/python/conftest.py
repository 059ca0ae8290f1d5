"""Fixtures that several files share."""

import pytest


@pytest.fixture(scope="module")
def spark(tmp_path_factory):
    # Imported here, so that the other tests run without Spark.
    import cluster

    session = cluster.start(tmp_path_factory.mktemp("spark"))
    yield session
    session.stop()
