from tests.support.commands import among_samples  # noqa: F401
