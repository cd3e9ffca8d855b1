"""Callbacks go only to receivers that these tests start on loopback. The address rule touches no network."""

import json
import queue
import socket
import ssl
import subprocess
import threading
import time
from contextlib import closing, suppress
from datetime import timedelta
from email.utils import formatdate
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import httpx
import pytest
from sqlalchemy import select, update
from standardwebhooks import Webhook, WebhookVerificationError

from app.callbacks import outbox, sending, signing
from app.callbacks.addresses import AllowedHosts, NotAllowed, checked_url, permitted
from app.callbacks.sending import Outcome, send
from app.database.connection import now
from app.database.schema import migrate
from app.database.tables import DEFAULT_WORKSPACE_ID, Job, StoredDelivery, StoredSweep, Workspace
from app.jobs import service as jobs
from app.settings import Settings
from app.sweeps import service as sweeps
from app.sweeps import submission
from benchmarks.stack import wait_for
from tests.support.jobs import PATIENCE, TINY, TINY_OPTIMUM
from tests.support.services import Deployment
from tests.workers.test_sweeper import Office

LISTED = AllowedHosts.parse("hooks.example.com, *.example.org 10.1.0.0/16")
LOOPBACK = AllowedHosts.parse("127.0.0.1")


@pytest.mark.parametrize("url", ["https://HOOKS.example.com./a", "http://a.b.example.org:81", "http://10.1.2.3/"])
def test_a_listed_host_is_allowed(url):
    assert checked_url(url, LISTED).scheme.startswith("http")


@pytest.mark.parametrize(
    "url",
    [
        *("https://example.org", "https://badexample.org", "https://hooks.example.com.evil.test", "http://10.2.0.1"),
        *("https://user@hooks.example.com", "ftp://hooks.example.com", "http://167838211", "hooks.example.com"),
    ],
)
def test_any_other_is_not(url):
    with pytest.raises(NotAllowed):
        checked_url(url, LISTED)


@pytest.mark.parametrize("address", ["127.0.0.1", "::1", "::ffff:10.2.0.1", "169.254.0.9", "fd00::1", "2002:a00:1::"])
def test_a_name_may_not_resolve_to_a_private_address_that_is_not_listed(address):
    with pytest.raises(NotAllowed):
        permitted([address], LISTED)
    assert permitted([address, "10.1.0.7"], LISTED) == ["10.1.0.7"]


class Receiver(ThreadingHTTPServer):
    """Answers with `statuses` in turn, and then with 204. None is silence."""

    def __init__(self, *statuses, retry_after="", tls=None):
        self.retry_after = retry_after
        self.statuses, self.posts, self.over = list(statuses), queue.Queue(), threading.Event()
        super().__init__(("127.0.0.1", 0), Handler)
        if tls:
            self.socket = tls.wrap_socket(self.socket, server_side=True)
        self.url = f"{'https' if tls else 'http'}://127.0.0.1:{self.server_port}/hook"
        threading.Thread(target=self.serve_forever, args=(0.02,), daemon=True).start()

    def close(self):
        self.over.set()
        self.shutdown()
        self.server_close()


class Handler(BaseHTTPRequestHandler):
    def do_POST(self):
        self.server.posts.put((self.rfile.read(int(self.headers["Content-Length"])), dict(self.headers)))
        if (status := self.server.statuses.pop(0) if self.server.statuses else 204) is None:
            self.server.over.wait()
            return
        self.send_response(status)
        self.send_header("Location", self.server.url)
        self.send_header("Retry-After", self.server.retry_after)
        self.end_headers()

    def log_message(self, *_):
        pass


@pytest.mark.parametrize(("status", "words"), [(307, "redirects are not followed"), (None, "No answer within 0.5 s")])
def test_a_redirect_or_silence_fails_the_attempt(status, words):
    with closing(Receiver(status)) as receiver:
        outcome = send(receiver.url, b"{}", {}, LOOPBACK, 0.5)
        assert outcome.status == status and words in outcome.error and receiver.posts.qsize() <= 1


def test_the_deadline_covers_a_resolver_that_never_answers(monkeypatch):
    over = threading.Event()
    monkeypatch.setattr(socket, "getaddrinfo", lambda *_, **__: over.wait())
    with closing(Receiver()) as receiver:
        outcome = send(receiver.url, b"{}", {}, LOOPBACK, 0.1)
    over.set()
    assert outcome == Outcome("The host's name was not resolved within 0.1 s.")


def test_a_private_authority_is_trusted_beside_the_public_ones(tmp_path, monkeypatch, request):
    key, certificate = tmp_path / "key", tmp_path / "certificate"
    names = ["-subj", "/CN=private", "-addext", "subjectAltName=IP:127.0.0.1"]
    files = ["-keyout", key, "-out", certificate]
    subprocess.run(["openssl", "req", "-x509", "-newkey", "ed25519", "-nodes", *names, *files], check=True)
    tls = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    tls.load_cert_chain(certificate, key)
    request.addfinalizer(sending._trust.cache_clear)
    with closing(Receiver(tls=tls)) as receiver:
        assert "CERTIFICATE_VERIFY_FAILED" in send(receiver.url, b"{}", {}, LOOPBACK, PATIENCE).error
        monkeypatch.setenv("SSL_CERT_FILE", str(certificate))
        sending._trust.cache_clear()
        assert send(receiver.url, b"{}", {}, LOOPBACK, PATIENCE) == Outcome(None, 204)
    public = httpx.create_ssl_context(trust_env=False).get_ca_certs(binary_form=True)
    assert set(public) < set(sending._trust().get_ca_certs(binary_form=True))


def test_retry_after_is_seconds_or_a_date():
    with closing(Receiver(429, retry_after="120")) as receiver:
        assert send(receiver.url, b"{}", {}, LOOPBACK, PATIENCE) == Outcome("The answer was 429.", 429, 120)
    assert sending.seconds_asked(formatdate(time.time() + 7200, usegmt=True)) == pytest.approx(7200, abs=60)
    for header in ("", "soon", "-5", "²", "Sun, 06 Nov 1994 08:49:37 GMT", "Sun, 06 Nov 99999999999 08:49:37 GMT"):
        assert sending.seconds_asked(header) == 0


def test_attempts_go_on_for_three_days_with_jitter_and_wait_as_asked():
    settings = Settings()
    pauses = [outbox.pause_after(attempt, 0, settings) for attempt in range(1, settings.callback_attempts)]
    assert pauses[0] < 10 and 3 < sum(pauses) / 86_400 < 4 and len(set(pauses)) == len(pauses)
    assert 600 <= outbox.pause_after(1, 600, settings) <= 750
    assert outbox.pause_after(1, sending.seconds_asked("9" * 5000), settings) <= 30 * 3600


def test_after_a_renewal_both_secrets_sign_for_a_week(empty_database):
    def accepted():
        with empty_database.transaction() as session:
            headers = signing.signed_headers(session, delivery)
        for secret in made:
            with suppress(WebhookVerificationError):
                Webhook(secret).verify(delivery.payload, headers)
                yield secret

    migrate(empty_database)
    delivery, made = StoredDelivery(id="1", workspace_id=DEFAULT_WORKSPACE_ID, payload=b"{}"), []
    for renew in (False, True, True):
        with empty_database.transaction() as session:
            made.append(signing.secret_of(session, DEFAULT_WORKSPACE_ID, renew=renew))
        assert list(accepted()) == made[-2:]
    with empty_database.transaction() as session:
        assert (session.scalar(select(Workspace.previous_secret_expires_at)) - now(session)).days == 6
        session.execute(update(Workspace).values(previous_secret_expires_at=now(session)))
    assert list(accepted()) == made[-1:]


def test_retention_keeps_a_job_or_a_sweep_while_its_callback_is_due(empty_database):
    office = Office(empty_database)
    job_id = office.submit()
    with office.caller.transaction() as scope:
        sweep_id = submission.submit(scope, json.dumps({"instance": TINY, "vary": {"demand": [1]}}).encode()).id
    with office.caller.transaction() as scope:
        # No courier runs, so nothing is sent there.
        for table, row_id in ((Job, job_id), (StoredSweep, sweep_id)):
            scope.session.execute(
                update(table).where(table.id == row_id).values(callback_url="http://receiver.invalid")
            )
        jobs.stop(scope, job_id)
        sweeps.stop(scope, sweep_id)
    with empty_database.transaction() as session:
        for table in (Job, StoredSweep):
            session.execute(update(table).values(finished_at=now(session) - timedelta(days=31)))
        due = outbox.take_due(session, 10, 0)
        for delivery in due:
            outbox.record(session, delivery, Outcome("The answer was 429.", 429, 3600), Settings())
        in_an_hour = now(session) + timedelta(minutes=59)
    office.sweeper.expire()
    assert [at > in_an_hour for at in office.read(StoredDelivery.next_attempt_at).values()] == [True, True]

    with empty_database.transaction() as session:
        for delivery in due:
            outbox.record(session, delivery, Outcome(None, 204), Settings())
    office.sweeper.expire()
    assert office.read(Job.state) == office.read(StoredSweep.name) == {}


def test_they_are_off_by_default(embedded):
    with closing(Receiver()) as receiver:
        refusal = embedded.workspace().expect(
            422, "POST", "/jobs", json={"instance": TINY, "callback_url": receiver.url}
        )
    assert "NETWRIGHT_CALLBACK_HOSTS" in refusal["detail"]


@pytest.mark.parametrize("on_celery", [False, True])
def test_a_delivery_is_signed_retried_across_a_restart_and_shown(on_celery, tmp_path, request):
    stack = (
        (request.getfixturevalue("postgres").new_database(), request.getfixturevalue("start_redis")())
        if on_celery
        else ()
    )
    settings = {"callback_hosts": "127.0.0.1", "callback_retry_seconds": 1, "callback_timeout_seconds": 2}
    with closing(Deployment(tmp_path, *stack, **settings)) as deployment, closing(Receiver(503)) as receiver:
        api = deployment.workspace()
        signed = Webhook(api.expect(200, "GET", "/callbacks/secret")["secret"])
        job_id = api.submit(callback_url=receiver.url)
        first = receiver.posts.get(timeout=PATIENCE)
        deployment.server.kill()
        deployment.server.start()
        deployment.server.await_ready()
        second = receiver.posts.get(timeout=PATIENCE)
        assert first[1]["webhook-id"] == second[1]["webhook-id"]
        news = signed.verify(*second)
        assert (news["type"], news["data"]["id"], news["data"]["objective"]) == ("job.succeeded", job_id, TINY_OPTIMUM)
        wait_for(lambda: api.job(job_id)["callback"]["deliveries"][0]["state"] == "delivered", "the delivery")
        assert api.job(job_id)["callback"]["deliveries"][0]["attempts"] == 2

        sweep = api.sweep(vary={"demand": [1, 2]}, callback_url=receiver.url)
        news = signed.verify(*receiver.posts.get(timeout=PATIENCE))
        assert (news["type"], news["data"]["id"]) == ("sweep.succeeded", sweep["id"]) and receiver.posts.empty()
