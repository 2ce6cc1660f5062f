import pytest


@pytest.fixture(scope="session")
def browser():
    from browser import chromium  # the other tools' tests do without Selenium
    with chromium() as made:
        yield made
