import pytest


@pytest.fixture
def eli(eli):
    """With somebody at the prompt."""
    eli.host.interactive = True
    return eli
