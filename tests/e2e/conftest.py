import contextlib
import pathlib
import tempfile

import pytest

pytest.register_assert_rewrite("plant")

from plant import Plant  # noqa: E402


@pytest.fixture
def plant():
    # Not tmp_path, which can be too long for a socket's name.
    with tempfile.TemporaryDirectory(prefix="fbsgw-") as folder, contextlib.ExitStack() as cleanup:
        yield Plant(pathlib.Path(folder), cleanup)
