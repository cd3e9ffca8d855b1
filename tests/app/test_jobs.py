import csv
import io
import json
import zipfile
from concurrent.futures import ThreadPoolExecutor

import openpyxl
import pytest

from netwright.examples import load_example
from tests.support.jobs import HARD, TINY, TINY_OPTIMUM

TINY_DOW = b"3 3 2\n1 3 2.5 40 900\n1 2 1 30 300\n2 3 2 30 450\n1 3 12\n2 3 8\n"


def test_a_file_goes_from_upload_to_download(api):
    uploaded = api.post("/instances", files={"file": ("tiny.dow", TINY_DOW)})
    assert uploaded.status_code == 201
    instance_id = uploaded.json()["id"]
    assert uploaded.headers["location"] == f"/api/v1/instances/{instance_id}"

    accepted = api.post("/jobs", json={"instance_id": instance_id, "time_limit": 30})
    assert (accepted.status_code, accepted.json()["state"], accepted.json()["attempt"]) == (202, "queued", 0)
    assert accepted.headers["location"] == f"/api/v1/jobs/{accepted.json()['id']}"

    job = api.ended(accepted.json()["id"])
    assert (job["state"], job["status"], job["attempt"], job["error"]) == ("succeeded", "optimal", 1, None)
    assert job["created_at"] <= job["started_at"] <= job["heartbeat_at"] <= job["finished_at"]
    solution = api.verified_solution(job, api.expect(200, "GET", f"/instances/{instance_id}/data"))
    assert solution["objective"] == pytest.approx(TINY_OPTIMUM)
    assert api.states(job["id"]) == ["queued", "running", "succeeded"]


def test_a_proof_of_infeasibility_is_a_success(api):
    instance = TINY | {"commodities": [{"origin": "Lyon", "destination": "Turin", "demand": 100}]}
    job = api.solved(instance)
    assert (job["status"], job["objective"]) == ("infeasible", None)
    assert api.verified_solution(job, instance)["infeasibility"]["message"]
    api.expect(202, "POST", f"/jobs/{job['id']}/retry")
    assert api.ended(job["id"])["status"] == "infeasible"


def test_a_running_job_gives_its_best_so_far_and_keeps_it_when_stopped(api):
    running = api.running_with_design()
    so_far = api.expect(200, "GET", f"/jobs/{running['id']}/solution")
    assert so_far["objective"] <= running["objective"]
    assert api.expect(200, "GET", f"/jobs/{running['id']}?wait=0.05")["state"] == "running"
    api.expect(409, "POST", f"/jobs/{running['id']}/retry")
    api.expect(409, "DELETE", f"/instances/{running['instance_id']}")

    waiting = api.submit()
    assert api.expect(409, "GET", f"/jobs/{waiting}/solution")["code"] == "no_solution"
    api.expect(409, "POST", "/jobs", json={"instance": TINY, "warm_start_job_id": waiting})
    assert (api.stop(waiting)["state"], api.job(waiting)["attempt"]) == ("stopped", 0)

    stopped = api.stop(running["id"])
    assert (stopped["state"], stopped["stop_reason"]) == ("stopped", "stopped")
    assert api.verified_solution(stopped, HARD)["objective"] <= so_far["objective"]
    assert api.stop(running["id"]) == stopped

    assert api.expect(202, "POST", f"/jobs/{waiting}/retry")["state"] == "queued"
    assert api.ended(waiting)["status"] == "optimal"


def test_deleting_a_running_job_frees_its_worker(api):
    running = api.running_with_design()
    api.expect(204, "DELETE", f"/jobs/{running['id']}")
    api.expect(404, "GET", f"/jobs/{running['id']}")
    assert api.solved()["status"] == "optimal"


def test_a_retry_is_no_worse_and_a_warm_start_outlives_its_source(api):
    first = api.solved(HARD, time_limit=0.5)
    assert first["stop_reason"] == "time_limit"
    api.expect(202, "POST", f"/jobs/{first['id']}/retry")
    warm = api.submit(first["instance_id"], time_limit=0.3, warm_start_job_id=first["id"])
    again = api.ended(first["id"])
    assert again["attempt"] == 2
    assert again["objective"] <= first["objective"] * (1 + 1e-9)
    assert again["lower_bound"] >= first["lower_bound"] * (1 - 1e-9)
    api.verified_solution(again, HARD)
    api.expect(204, "DELETE", f"/jobs/{first['id']}")
    assert api.ended(warm)["objective"] <= first["objective"] * (1 + 1e-9)


def test_a_given_design_is_priced(api):
    assert api.solved(design=["a1", "a3"])["objective"] == pytest.approx(900 + 450 + 12 * 2.5 + 8 * 2)


def test_an_idempotency_key_makes_one_job_even_in_a_race(api):
    def send(body):
        return api.post("/jobs", content=body, headers={"Idempotency-Key": "once"})

    request = {"instance": TINY, "seed": 1}
    bodies = [json.dumps(request, indent=indent, sort_keys=bool(indent)) for indent in range(6)]
    with ThreadPoolExecutor(6) as pool:
        responses = list(pool.map(send, bodies))
    assert {response.status_code for response in responses} == {202}
    assert len({response.json()["id"] for response in responses}) == 1
    other = send(json.dumps(request | {"seed": 2}))
    assert (other.status_code, other.json()["code"]) == (422, "idempotency_key_reused")
    assert [len(api.expect(200, "GET", path)["items"]) for path in ("/jobs", "/instances")] == [1, 1]


def test_pages_do_not_shift_and_filters_narrow_them(api):
    instance_id = api.upload()
    ids = [api.submit(instance_id) for _ in range(4)] + [api.submit(algorithm="mip")]
    api.ended(ids[-1])
    first = api.expect(200, "GET", "/jobs?limit=3")
    api.solved(instance_id)
    second = api.expect(200, "GET", f"/jobs?limit=3&cursor={first['next_cursor']}")
    assert [job["id"] for job in first["items"] + second["items"]] == ids[::-1]
    assert second["next_cursor"] is None
    counts = {"algorithm=mip": 1, f"instance_id={instance_id}": 5, "state=failed&state=succeeded": 6, "state=queued": 0}
    for query, count in (counts | {"status=optimal": 6, "algorithm=%00": 0}).items():
        assert len(api.expect(200, "GET", f"/jobs?{query}")["items"]) == count, query
    assert api.expect(422, "GET", "/jobs?cursor=x")["errors"][0]["path"] == "cursor"


def test_an_event_stream_ends_with_the_job_and_resumes(api):
    def stream(**headers):
        with api.stream(
            "GET", f"/jobs/{job_id}/events", headers={"Accept": "text/event-stream", **headers}
        ) as response:
            lines = list(response.iter_lines())
        return response.status_code, [json.loads(line[6:]) for line in lines if line.startswith("data: ")]

    job_id = api.submit(HARD, time_limit=0.7)
    _, events = stream()
    assert events == api.events(job_id)
    assert [event["id"] for event in events] == list(range(1, len(events) + 1))
    assert "progress" in {event["kind"] for event in events}
    assert (events[-1]["state"], events[-1]["objective"]) == ("succeeded", api.job(job_id)["objective"])
    assert stream(**{"Last-Event-ID": "2"}) == (200, events[2:])
    assert stream(**{"Last-Event-ID": str(len(events))}) == (204, [])
    assert api.expect(200, "GET", f"/jobs/{job_id}/events?after=1&limit=1") == {
        "items": events[1:2],
        "next_cursor": "2",
    }


@pytest.mark.parametrize(
    ("fields", "path", "words"),
    [
        ({"time_limt": 5}, "time_limt", "did you mean 'time_limit'"),
        ({"time_limit": -1}, "time_limit", "above 0"),
        ({"time_limit": 1e9}, "time_limit", "NETWRIGHT_MAX_TIME_LIMIT"),
        ({"threads": 500}, "threads", "NETWRIGHT_MAX_THREADS"),
        ({"algorithm": "mpi"}, "algorithm", "unknown algorithm"),
        ({"parameters": {"lp_engine": "x"}}, "parameters.lp_engine", "glop"),
        ({"design": ["a9"]}, "design[0]", "unknown arc"),
        ({"instance_id": "x"}, "instance_id", "either"),
        ({"warm_start_from_parent": True}, "warm_start_from_parent", "not a scenario"),
        ({"instance": {"arcs": [{"from": 1, "to": 2, "capacity": -1}]}}, "instance.arcs[0].capacity", "at least 0"),
    ],
)
def test_a_bad_request_names_its_field_and_stores_nothing(embedded, fields, path, words):
    api = embedded.workspace()
    (fault,) = api.expect(422, "POST", "/jobs", json={"instance": TINY} | fields)["errors"]
    assert fault["path"] == path
    assert words in fault["message"]
    assert api.expect(200, "GET", "/instances")["items"] == []


def test_an_algorithm_that_does_not_fit_is_refused_before_any_work(embedded):
    api = embedded.workspace()
    algorithms = {each["name"]: each for each in api.expect(200, "GET", "/algorithms")["items"]}
    roads = api.expect(201, "POST", "/instances", json=load_example("hazmat").model_dump(mode="json"))
    request = {"instance_id": roads["id"], "algorithm": min(set(algorithms) - set(roads["algorithms"]))}
    assert api.expect(422, "POST", "/jobs", json=request)["code"] == "unsupported"
    assert api.expect(200, "GET", "/jobs")["items"] == []
    assert "model" in algorithms["mip"]["parameters"]["properties"]


def test_a_solution_downloads_as_tables_and_as_a_map(embedded):
    api = embedded.workspace()
    instance = load_example("europe").model_dump(mode="json") | {"name": 'a"\r\nSet-Cookie: b'}
    path = f"/jobs/{api.solved(instance, gap=0.5)['id']}/solution"
    solution = api.expect(200, "GET", path)

    table = api.get(f"{path}?format=csv")
    name = f"a-Set-Cookie-b-open_arcs-{path.split('/')[2][-6:]}.csv"
    assert table.headers["content-disposition"] == f'attachment; filename="{name}"'
    rows = csv.DictReader(io.StringIO(table.content.decode("utf-8-sig")))
    assert [row["id"] for row in rows] == [arc["id"] for arc in solution["open_arcs"]]
    assert len(api.get(f"{path}?format=csv&table=routes").text.splitlines()) == 1 + len(solution["routes"])
    assert "routes" in openpyxl.load_workbook(io.BytesIO(api.get(f"{path}?format=xlsx").content)).sheetnames
    assert "routes.csv" in zipfile.ZipFile(io.BytesIO(api.get(f"{path}?format=zip").content)).namelist()
    features = api.expect(200, "GET", f"{path}?format=geojson")["features"]
    assert len(features) == len(solution["open_arcs"]) + len(instance["nodes"])
    assert "coordinates" in api.expect(422, "GET", f"/jobs/{api.solved()['id']}/solution?format=geojson")["detail"]
