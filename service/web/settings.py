"""How the service is set up."""

from msgspec import Struct


class Settings(Struct, frozen=True, kw_only=True):
    """`db` is None where the environment names the store. `max_upload` is in MB, and `rate_limit` by the minute."""

    db: str | None = None
    host: str = "127.0.0.1"
    port: int = 8000
    workers: int = 1
    rate_limit: int = 6000
    max_upload: int = 256
