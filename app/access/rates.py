"""A request rate for each key: a token bucket that holds one second's worth."""

import math
import threading
import time

from app.problems import Problem


class RateLimiter:
    def __init__(self, per_second: float) -> None:
        self._rate = per_second
        self._burst = max(per_second, 1)
        self._buckets: dict[str | None, tuple[float, float]] = {}
        self._lock = threading.Lock()

    def spend(self, key_id: str | None) -> None:
        with self._lock:
            now = time.monotonic()
            tokens, counted_at = self._buckets.get(key_id, (self._burst, now))
            tokens = min(self._burst, tokens + (now - counted_at) * self._rate)
            if tokens < 1:
                detail = f"The limit is {self._rate:g} requests a second (NETWRIGHT_MAX_REQUESTS_PER_SECOND)."
                raise Problem(429, "rate_limited", detail, retry_after=math.ceil((1 - tokens) / self._rate))
            self._buckets[key_id] = (tokens - 1, now)
