import json
import re

import pytest
from prometheus_client.parser import text_string_to_metric_families

from benchmarks.stack import wait_for
from netwright.cli import main


def test_probes_and_metrics_tell_of_workers_jobs_and_requests(api):
    api.solved()
    assert api.expect(200, "GET", f"{api.url}/healthz") == {"status": "ok"}
    wait_for(lambda: api.expect(200, "GET", f"{api.url}/readyz")["workers"] == 1, "the worker's heartbeat")
    families = text_string_to_metric_families(api.get(f"{api.url}/metrics").text)
    samples = {(each.name, *each.labels.values()): each.value for family in families for each in family.samples}
    assert samples["netwright_jobs", "succeeded"] >= 1
    assert samples["netwright_http_requests_total", "GET", "/api/v1/jobs/{job_id}", "200"] >= 1
    assert samples["netwright_youngest_worker_seconds",] > 0
    assert samples["netwright_database_up",] == samples["netwright_broker_up",] == 1


@pytest.mark.parametrize("path", ["/healthz", "/readyz", "/metrics", "/api/v1/algorithms", "/api/v1/jobs", "/sign-in"])
def test_head_answers_as_get_does_without_the_body(embedded, path):
    api = embedded.workspace()
    head, get = api.head(api.url + path), api.get(api.url + path)
    assert (head.status_code, head.content) == (200, b"")
    assert head.headers["content-type"] == get.headers["content-type"]


def test_logs_are_json_and_tie_a_request_to_its_job(embedded):
    api = embedded.workspace()
    api.headers["X-Request-ID"] = "trace-1"
    job = api.solved()
    assert api.expect(404, "GET", "/nowhere")["request_id"] == "trace-1"
    text = embedded.server.log.read_text()
    records = [json.loads(line) for line in text.rpartition("\n")[0].splitlines() if job["id"] in line]
    assert {(record["message"], record.get("request_id")) for record in records} >= {
        ("job queued", "trace-1"),
        ("job running", None),
    }
    assert {record["job_id"] for record in records} == {job["id"]}
    assert api.key not in text


def test_the_docs_page_needs_nothing_from_outside(embedded):
    api = embedded.workspace()
    links = re.findall(r'(?:src|href)="([^"]+)"', api.get(f"{api.url}/docs").text)
    assert len(links) >= 2
    assert all(link.startswith("/") and api.get(api.url + link).is_success for link in links)
    operation = api.get(f"{api.url}/openapi.json").json()["paths"]["/api/v1/jobs"]["post"]
    example = operation["requestBody"]["content"]["application/json"]["example"]
    assert api.ended(api.expect(202, "POST", "/jobs", json=example)["id"])["status"] == "optimal"


@pytest.mark.parametrize(
    ("arguments", "settings", "words"),
    [
        (["serve", "--host", "0.0.0.0"], {}, "netwright keys create"),
        (["serve", "--port", "70000"], {}, "cannot listen"),
        (["serve"], {"MAX_ARCS": "many"}, "NETWRIGHT_MAX_ARCS"),
        (["serve"], {"BROKER_URL": "anything"}, "needs NETWRIGHT_DATABASE_URL"),
        (["migrate"], {"DATABASE_URL": "not a url"}, "expected postgresql://"),
        (["worker"], {}, "needs NETWRIGHT_DATABASE_URL"),
        (["keys", "revoke", "nothing"], {}, "no such key"),
    ],
)
def test_a_bad_setting_is_named(arguments, settings, words, tmp_path, monkeypatch, capsys):
    monkeypatch.setattr("app.logs.configure_logging", lambda settings: None)
    for name, value in {"HOME": str(tmp_path), "DATABASE_URL": "", "BROKER_URL": "", **settings}.items():
        monkeypatch.setenv(f"NETWRIGHT_{name}", value)
    assert main(arguments) == 2
    assert words in capsys.readouterr().err
