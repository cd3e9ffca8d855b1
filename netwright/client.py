"""A client for the HTTP API."""

import ipaddress
import os
import random
import threading
import time
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import closing
from typing import Any, Generic, Literal, Self, TypeVar
from urllib.parse import quote

import httpx
from pydantic import BaseModel, ValidationError
from pydantic_core import to_json

from netwright.errors import Fault, InputError, TooLarge, Unsupported, quoted
from netwright.model.instance import Instance
from netwright.model.job import Job, JobEvent, State
from netwright.model.margins import Margins
from netwright.model.options import Options
from netwright.model.progress import Progress
from netwright.model.solution import Solution
from netwright.model.sweep import Sweep, SweepSummary
from netwright.studies.bar import Bar
from netwright.studies.scenarios import Scenario
from netwright.studies.study import Study

DEFAULT_URL = "http://127.0.0.1:8000"
_TRY_AGAIN = (429, 502, 503, 504)
# An address that has never answered is more likely wrong than restarting.
_FIRST_CONTACT_SECONDS = 3
# These come before any of a request has left.
_NEVER_SENT = (httpx.ConnectError, httpx.ConnectTimeout, httpx.PoolTimeout, httpx.ProxyError)

Model = TypeVar("Model", bound=BaseModel)


class ServiceError(Exception):
    """The service could not be reached, refused a request, or failed a job. `status` is the HTTP status, if any."""

    def __init__(self, message: str, status: int | None = None, code: str | None = None) -> None:
        super().__init__(message)
        self.status = status
        self.code = code


class _Stored(BaseModel):
    id: str


class _Page(BaseModel, Generic[Model]):
    items: list[Model]
    next_cursor: str | int | None


class _Problem(BaseModel):
    """The service's own error body. A gateway may send another, even of the same media type."""

    code: str
    detail: str
    errors: list[Fault]


class Client:
    """Solves on a Netwright service.

    `url` and `api_key` default to NETWRIGHT_URL and NETWRIGHT_API_KEY. A request that meets a restart or a rate limit
    is sent again, at growing intervals, for up to `patience` seconds, unless that could make it happen twice. Bad input
    raises `InputError` or `Unsupported`, as it does locally; anything else, `ServiceError`.
    """

    def __init__(self, url: str | None = None, api_key: str | None = None, *, patience: float = 60) -> None:
        self.url = (url or os.environ.get("NETWRIGHT_URL") or DEFAULT_URL).rstrip("/").removesuffix("/api/v1")
        api_key = (api_key or os.environ.get("NETWRIGHT_API_KEY") or "").strip()
        if not (api_key.isascii() and api_key.isprintable()):
            raise InputError("the API key has characters that no key has")
        try:
            address = httpx.URL(f"{self.url}/api/v1")
        except httpx.InvalidURL:
            address = httpx.URL()
        if address.scheme not in ("http", "https") or not address.host:
            raise InputError(f"the service's address must be like {DEFAULT_URL}, not {quoted(self.url)}")
        headers = {"Authorization": f"Bearer {api_key}"} if api_key else {}
        # A proxy would take "this machine" for its own. Given a transport, httpx reads no proxy from the environment.
        transport = httpx.HTTPTransport() if is_this_machine(address.host) else None
        timeout = httpx.Timeout(600, connect=10)
        self._http = httpx.Client(base_url=address, headers=headers, timeout=timeout, transport=transport)
        self._patience = patience
        self._reached = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_error: object) -> None:
        self.close()

    def close(self) -> None:
        self._http.close()

    def solve(
        self,
        instance: Instance | str,
        *,
        on_progress: Callable[[Progress], None] | None = None,
        stop: threading.Event | None = None,
        **options: Any,
    ) -> Solution:
        """Queue a job with `submit`'s options, and wait for its solution. Setting `stop` gives the best so far."""
        solution = self.result(self.wait(self.submit(instance, **options).id, on_progress=on_progress, stop=stop))
        return with_warnings_of(instance, solution) if isinstance(instance, Instance) else solution

    def result(self, job: Job) -> Solution:
        """The outcome of a job that `wait` gave. One that failed raises ServiceError."""
        if job.state == "failed":
            raise ServiceError(f"Job {job.id} failed. {job.error}", code="job_failed")
        if job.status is None:
            return Solution(status="unknown", stop_reason="stopped", lower_bound=0.0, algorithm=job.algorithm)
        return self.solution(job.id)

    def upload(self, instance: Instance) -> str:
        """Store an instance, and give its id."""
        return _parse(_Stored, self._request("POST", "/instances", body=instance.checked(), once=True)).id

    def submit(
        self,
        instance: Instance | str,
        *,
        algorithm: str | None = None,
        time_limit: float | None = None,
        gap: float | None = None,
        threads: int | None = None,
        seed: int | None = None,
        parameters: Mapping[str, Any] | None = None,
        warm_start: Solution | None = None,
        warm_start_job_id: str | None = None,
        design: Sequence[str] | Solution | None = None,
        alternatives: int | None = None,
        safety: bool = False,
        callback_url: str | None = None,
        idempotency_key: str | None = None,
    ) -> Job:
        """Queue a solve of an instance, or of a stored one by its id. None leaves an option at its default."""
        request = {
            **_subject(instance),
            "algorithm": algorithm,
            "time_limit": time_limit,
            "gap": gap,
            "threads": threads,
            "seed": seed,
            "parameters": parameters,
            "warm_start": warm_start,
            "warm_start_job_id": warm_start_job_id,
            "design": design,
            "alternatives": alternatives,
            "safety": safety or None,
            "callback_url": callback_url,
        }
        return _parse(Job, self._create("/jobs", request, idempotency_key))

    def wait(
        self,
        job_id: str,
        *,
        timeout: float | None = None,
        on_progress: Callable[[Progress], None] | None = None,
        stop: threading.Event | None = None,
    ) -> Job:
        """The job once it has ended. After `timeout` seconds this raises TimeoutError, and the job goes on."""
        deadline = time.monotonic() + (float("inf") if timeout is None else timeout)
        interval = 0.4 if on_progress or stop else 30
        reported = None
        told = set[str | None]()
        while True:
            job = self._job("GET", job_id, params={"wait": max(0, min(interval, deadline - time.monotonic()))})
            message = job.message or ("Waiting for a worker." if job.state == "queued" else None)
            message = None if message in told else message
            told.add(message)
            progress = Progress(job.seconds or 0.0, job.objective, job.lower_bound or 0.0, job.gap, message)
            if on_progress and progress != reported:
                reported = progress
                on_progress(progress)
            if job.ended:
                return job
            if stop and stop.is_set() and not job.stop_requested:
                self.stop(job_id)
            if time.monotonic() >= deadline:
                raise TimeoutError(f"job {job_id} is still {job.state}")

    def job(self, job_id: str) -> Job:
        return self._job("GET", job_id)

    def jobs(self, *, state: State | None = None, instance_id: str | None = None) -> Iterator[Job]:
        """The workspace's jobs, newest first."""
        filters = {name: value for name, value in (("state", state), ("instance_id", instance_id)) if value}
        return self._items(_Page[Job], "/jobs", "cursor", filters)

    def events(self, job_id: str, *, after: int = 0) -> Iterator[JobEvent]:
        """The job's history so far, oldest first."""
        return self._items(_Page[JobEvent], f"{_path(job_id)}/events", "after", {"after": after})

    def solution(self, job_id: str) -> Solution:
        """The solution; while the job runs, the best so far."""
        return _parse(Solution, self._request("GET", f"{_path(job_id)}/solution"))

    def margins(self, job_id: str) -> Margins:
        """As `netwright.marginal_values` gives them for its solution."""
        return _parse(Margins, self._request("GET", f"{_path(job_id)}/margins"))

    def stop(self, job_id: str) -> Job:
        return self._job("POST", job_id, "/stop")

    def retry(self, job_id: str) -> Job:
        return self._job("POST", job_id, "/retry", once=True)

    def delete(self, job_id: str) -> None:
        self._request("DELETE", _path(job_id))

    def sweep(
        self,
        instance: Instance | str,
        scenarios: Iterable[Scenario | Mapping[str, Any]] | None = None,
        *,
        progress: bool | None = None,
        stop: threading.Event | None = None,
        **request: Any,
    ) -> Sweep:
        """Queue a sweep with `submit_sweep`'s arguments, and wait for its table, as `netwright.sweep` does here."""
        if request.get("close_each") and not request.get("base_job_id"):
            options = {name: value for name, value in request.items() if name in Options.model_fields}
            key = request.get("idempotency_key")
            base = self.wait(self.submit(instance, **options, idempotency_key=key).id, stop=stop)
            instance = base.instance_id
            request = request | {"base_job_id": base.id}
        return self.wait_sweep(self.submit_sweep(instance, scenarios, **request).id, progress=progress, stop=stop)

    def submit_sweep(
        self,
        instance: Instance | str,
        scenarios: Iterable[Scenario | Mapping[str, Any]] | None = None,
        *,
        vary: Mapping[str, Any] | None = None,
        close_each: Literal["site", "arc"] | None = None,
        name: str | None = None,
        base_job_id: str | None = None,
        solve_base: bool = True,
        callback_url: str | None = None,
        idempotency_key: str | None = None,
        **options: Any,
    ) -> Sweep:
        """Queue a job for each point. `options` are those of a solve, and hold for each."""
        request = {
            **_subject(instance),
            **Study.of(scenarios, vary, close_each).model_dump(mode="json", exclude_defaults=True),
            "name": name,
            "base_job_id": base_job_id,
            "solve_base": solve_base,
            "callback_url": callback_url,
        }
        return _parse(Sweep, self._create("/sweeps", request | options, idempotency_key))

    def wait_sweep(
        self,
        sweep_id: str,
        *,
        timeout: float | None = None,
        progress: bool | None = None,
        stop: threading.Event | None = None,
    ) -> Sweep:
        """The sweep once it has ended. `progress` draws a bar, by default only on a terminal."""
        deadline = time.monotonic() + (float("inf") if timeout is None else timeout)
        with closing(Bar(progress)) as bar:
            interval = 1 if bar.is_shown or stop else 30
            while True:
                params = {"wait": max(0, min(interval, deadline - time.monotonic()))}
                sweep = _parse(SweepSummary, self._request("GET", f"{_sweep_path(sweep_id)}/summary", params=params))
                if sweep.ended:
                    return self.get_sweep(sweep_id)
                bar.follow(sweep)
                if stop and stop.is_set() and not sweep.stop_requested:
                    self.stop_sweep(sweep_id)
                if time.monotonic() >= deadline:
                    raise TimeoutError(f"sweep {sweep_id} is still {sweep.state}")

    def get_sweep(self, sweep_id: str) -> Sweep:
        """The table as it stands."""
        return _parse(Sweep, self._request("GET", _sweep_path(sweep_id)))

    def export_sweep(self, sweep_id: str, format: str = "xlsx", table: str = "points") -> bytes:
        return self._request("GET", _sweep_path(sweep_id), params={"format": format, "table": table}).content

    def sweeps(self, *, instance_id: str | None = None) -> Iterator[SweepSummary]:
        """The workspace's sweeps, newest first."""
        filters = {"instance_id": instance_id} if instance_id else {}
        return self._items(_Page[SweepSummary], "/sweeps", "cursor", filters)

    def stop_sweep(self, sweep_id: str) -> SweepSummary:
        return _parse(SweepSummary, self._request("POST", f"{_sweep_path(sweep_id)}/stop"))

    def resume_sweep(self, sweep_id: str) -> SweepSummary:
        """Queue again the points that were stopped or failed."""
        return _parse(SweepSummary, self._request("POST", f"{_sweep_path(sweep_id)}/resume"))

    def delete_sweep(self, sweep_id: str) -> None:
        self._request("DELETE", _sweep_path(sweep_id))

    def _create(self, path: str, request: dict[str, Any], idempotency_key: str | None) -> httpx.Response:
        body = {name: value for name, value in request.items() if value is not None}
        # With a key, sending the request again cannot make a second one.
        return self._request("POST", path, body=body, headers={"Idempotency-Key": idempotency_key or uuid.uuid4().hex})

    def _job(self, method: str, job_id: str, action: str = "", **request: Any) -> Job:
        return _parse(Job, self._request(method, _path(job_id) + action, **request))

    def _items(self, kind: type[_Page[Model]], path: str, cursor_name: str, params: dict[str, Any]) -> Iterator[Model]:
        while True:
            page = _parse(kind, self._request("GET", path, params=params))
            yield from page.items
            if page.next_cursor is None:
                return
            params = params | {cursor_name: page.next_cursor}

    def _request(
        self,
        method: str,
        path: str,
        *,
        body: Any = None,
        params: Any = None,
        headers: dict[str, str] | None = None,
        once: bool = False,
    ) -> httpx.Response:
        """With `once`, the request is not idempotent: it is sent again only if it is known to have had no effect."""
        content = None if body is None else to_json(body)
        headers = {**(headers or {}), **({"Content-Type": "application/json"} if content else {})}
        failing_since = None
        pause = 0.1
        may_be_done = False
        while True:
            try:
                response = self._http.request(method, path, content=content, params=params, headers=headers)
            except httpx.RequestError as cause:
                error = ServiceError(f"Cannot reach {self.url}: {str(cause) or type(cause).__name__}")
                asked = 0
                may_be_done |= not isinstance(cause, _NEVER_SENT)
            else:
                self._reached = True
                if response.is_success or (may_be_done and method == "DELETE" and response.status_code == 404):
                    return response
                if response.status_code not in _TRY_AGAIN:
                    raise _refusal(response)
                retry_after = response.headers.get("Retry-After", "")
                error = _refusal(response)
                asked = int(retry_after) if retry_after.isdecimal() else 0
                # Even the service's own 503 leaves a doubt: the database may have gone while it was committing.
                may_be_done |= response.status_code != 429
            if once and may_be_done:
                doubt = "The request may have been carried out, so it was not sent again."
                raise ServiceError(f"{str(error).removesuffix('.')}. {doubt}", error.status, error.code)
            failing_since = failing_since or time.monotonic()
            # The jitter keeps many clients from returning at once.
            delay = max(asked, pause) * random.uniform(1, 1.5)
            patience = self._patience if self._reached else min(self._patience, _FIRST_CONTACT_SECONDS)
            if time.monotonic() + delay > failing_since + patience:
                raise error
            time.sleep(delay)
            pause = min(2 * pause, 3)


def with_warnings_of(instance: Instance, solution: Solution) -> Solution:
    """The service gets an instance as JSON, and so cannot know what was dropped when it was read here."""
    warnings = list(dict.fromkeys([*instance.warnings, *solution.warnings]))
    return solution.model_copy(update={"warnings": warnings}).beside(instance)


def is_this_machine(host: str) -> bool:
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return f".{host}".lower().removesuffix(".").endswith(".localhost")
    address = getattr(address, "ipv4_mapped", None) or address
    return address.is_loopback or address.is_unspecified


def _subject(instance: Instance | str) -> dict[str, Any]:
    """An instance may have been changed since it was made, and a NaN would be sent as null, which means no limit."""
    return {"instance_id": instance} if isinstance(instance, str) else {"instance": instance.checked()}


def _path(job_id: str) -> str:
    return f"/jobs/{quote(job_id, safe='')}"


def _sweep_path(sweep_id: str) -> str:
    return f"/sweeps/{quote(sweep_id, safe='')}"


def _answered(response: httpx.Response) -> str:
    return f"{response.url.copy_with(userinfo=b'')} answered {response.status_code}"


def _parse(model: type[Model], response: httpx.Response) -> Model:
    try:
        return model.model_validate_json(response.content)
    except (ValidationError, InputError) as cause:
        message = f"{_answered(response)} with a body that is not Netwright's. Is the address right?"
        raise ServiceError(message, response.status_code) from cause


def _refusal(response: httpx.Response) -> Any:
    """The exception for a response that is not a success."""
    status = response.status_code
    try:
        problem = _Problem.model_validate_json(response.content)
    except ValidationError:
        said = f": {quoted(response.text.strip())}" if response.content else ""
        return ServiceError(_answered(response) + said, status)
    if problem.code == "unsupported" and status == 422:
        return Unsupported(problem.detail)
    if status not in (413, 422):
        return ServiceError(problem.detail, status, problem.code)
    return (TooLarge if status == 413 else InputError)(problem.errors or problem.detail)
