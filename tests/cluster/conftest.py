from tests.batch.conftest import project  # noqa: F401
