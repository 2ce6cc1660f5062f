import pytest

pytest.register_assert_rewrite("plant")

from plant import temporary_plant  # noqa: E402


@pytest.fixture
def plant():
    with temporary_plant() as made:
        yield made
