import gzip
import http.client
import json
from contextlib import closing

import pytest

from app.access.rates import RateLimiter
from app.problems import Problem
from tests.support.jobs import TINY
from tests.support.services import Deployment

LIMITS = {
    "max_upload_bytes": 1_000_000,
    "max_unpacked_bytes": 40_000_000,
    "max_json_depth": 10,
    "max_nodes": 100,
    "max_arcs": 400,
    "max_commodities": 200,
    "max_plan_size": 5_000,
    "max_queued_jobs": 2,
    "max_requests_per_second": 30,
    "reader_memory_mb": 250,
}


@pytest.fixture(scope="module")
def limited(tmp_path_factory):
    with closing(Deployment(tmp_path_factory.mktemp("limited"), **LIMITS)) as deployment:
        yield deployment


def test_a_body_that_claims_to_be_large_is_refused_unread(limited):
    api = limited.workspace()
    with closing(http.client.HTTPConnection(api.url.removeprefix("http://"), timeout=60)) as connection:
        headers = {"Authorization": f"Bearer {api.key}", "Content-Length": str(10**12)}
        connection.request("POST", "/api/v1/instances", headers=headers)
        response = connection.getresponse()
        assert (response.status, json.load(response)["code"]) == (413, "too_large")


def test_a_large_body_is_refused_however_it_comes(limited):
    api = limited.workspace()
    api.expect(413, "POST", "/jobs", content=(b" " * 100_000 for _ in range(11)))
    api.expect(413, "POST", "/instances", files={"file": ("a.json", b" " * 1_100_000)})


@pytest.mark.parametrize(
    ("instance", "words"),
    [
        (TINY | {"metadata": json.loads('{"a":' * 20 + "1" + "}" * 20)}, "deep"),
        (TINY | {"arcs": TINY["arcs"] * 150}, "400 arcs"),
        (TINY | {"commodities": TINY["commodities"] * 150}, "200 commodities"),
        ({"arcs": [{"from": node, "to": node + 1} for node in range(150)]}, "100 nodes"),
        (TINY | {"periods": [{"id": year} for year in range(21)]}, "limit of 5,000"),
    ],
)
def test_an_instance_past_a_limit_is_refused_on_both_routes(limited, instance, words):
    api = limited.workspace()
    assert words in api.expect(413, "POST", "/instances", json=instance)["detail"]
    assert words in api.expect(413, "POST", "/jobs", json={"instance": instance})["detail"]


def test_a_scenario_cannot_grow_past_a_limit(limited):
    api = limited.workspace()
    api.expect(413, "POST", f"/instances/{api.upload()}/scenarios", json={"add_arcs": TINY["arcs"] * 150})


@pytest.mark.parametrize(
    ("name", "content", "words"),
    [
        ("claim.dow", b"2000000000 2000000000 1\n1 2 1 1 1\n1 2 1\n", "limit"),
        ("packed.json.gz", gzip.compress(b" " * 10_000_000) * 60, "limit"),
        ("lists.json.gz", gzip.compress(b"[" + b"[]," * 8_000_000 + b"1]", 1), "NETWRIGHT_READER_MEMORY_MB"),
    ],
    ids=["claims a huge size", "unpacks past the limit", "is within the limits but not the memory cap"],
)
def test_a_small_file_cannot_take_the_servers_memory(limited, name, content, words):
    api = limited.workspace()
    assert words in api.expect(413, "POST", f"/instances?filename={name}", content=content)["detail"]
    api.expect(201, "POST", "/instances?filename=a.json.gz", content=gzip.compress(json.dumps(TINY).encode()))


def test_each_key_has_its_own_room_in_the_queue(limited):
    api, colleague, watcher = (limited.workspace("team") for _ in range(3))
    running = watcher.running_with_design()
    queued = [api.submit(), api.submit()]
    refused = api.post("/jobs", json={"instance": TINY})
    assert (refused.status_code, refused.json()["code"], refused.headers["retry-after"]) == (429, "queue_full", "5")
    for job_id in (*queued, colleague.submit(), running["id"]):
        colleague.expect(204, "DELETE", f"/jobs/{job_id}")


def test_each_key_has_its_own_rate(monkeypatch):
    monkeypatch.setattr("time.monotonic", lambda: clock)
    clock, rates = 0.0, RateLimiter(2)
    for key in ("busy", "busy", "calm"):
        rates.spend(key)
    with pytest.raises(Problem) as refusal:
        rates.spend("busy")
    assert (refusal.value.status, refusal.value.retry_after) == (429, 1)
    clock = 0.5
    rates.spend("busy")
