"""The dashboard's guards, pages and forms, over plain HTTP."""

import html
import re
from contextlib import closing

import pytest

from app.dashboard.pages.jobs import PAGE_SIZE
from benchmarks.stack import Server
from tests.support.dashboard import Visit, diamond
from tests.support.jobs import TINY


@pytest.fixture
def visit(api):
    with Visit(api.url, api.key) as signed_in:
        yield signed_in


def test_a_form_needs_this_visits_own_token(visit, api):
    instance_id = api.upload()
    action = f"/instances/{instance_id}/delete"
    with Visit(api.url, api.key) as other:
        assert visit.post(action, data={"csrf": other.token()}).status_code == 403
    assert visit.post(action).status_code == 403
    assert visit.submit(action, headers={"Sec-Fetch-Site": "cross-site"}).status_code == 403
    api.expect(200, "GET", f"/instances/{instance_id}")
    assert visit.submit(action).status_code == 303
    api.expect(404, "GET", f"/instances/{instance_id}")


def test_signing_in_needs_a_token_and_leads_only_to_this_site(api):
    with Visit(api.url) as stranger:
        assert stranger.post("/sign-in", data={"key": api.key}).status_code == 403
        answer = stranger.submit("/sign-in", {"key": api.key, "next": "//elsewhere.invalid"}, page="/sign-in")
        assert answer.headers["location"] == "/"
        assert {"HttpOnly", "SameSite=lax"} <= set(answer.headers["set-cookie"].split("; "))
        assert stranger.get("/api/v1/jobs").status_code == 401


def test_no_page_shows_another_workspace(visit, api, embedded):
    job = api.solved()
    parts = ("", "/events", "/solution", "/plans", "/margins", "/margins/download?format=xlsx", "/download?format=json")
    jobs = [f"/jobs/{job['id']}{part}" for part in parts]
    parts = ("", "/network", "/solve", "/scenario", "/download?format=json")
    instances = [f"/instances/{job['instance_id']}{part}" for part in parts]
    others = [f"/compare?job={job['id']}&job={job['id']}", f"/?instance={job['instance_id']}"]
    with closing(embedded.workspace()) as theirs, Visit(api.url, theirs.key) as neighbour, Visit(api.url) as stranger:
        for path in jobs + instances + others:
            assert [each.get(path).status_code for each in (visit, neighbour, stranger)] == [200, 404, 303], path
        for action in (f"{jobs[0]}/delete", f"{jobs[0]}/retry", f"{instances[0]}/delete", *instances[2:4]):
            assert neighbour.submit(action, {"demand_factor": 5}).status_code == 404, action


def test_pages_and_refusals_carry_the_content_security_policy(visit):
    for path, status in (("/", 200), ("/jobs/none", 404), ("/compare", 422), ("/no-such-page", 404)):
        answer = visit.get(path, headers={"Accept": "text/html"})
        assert (answer.status_code, answer.headers["content-type"]) == (status, "text/html; charset=utf-8")
        assert "script-src 'self';" in answer.headers["content-security-policy"]
        assert "unsafe" not in answer.headers["content-security-policy"]
    assert visit.get("/api/v1/none", headers={"Accept": "text/html"}).json()["code"] == "not_found"


def test_without_keys_there_is_no_sign_in_but_forms_are_still_guarded(tmp_path):
    server = Server(tmp_path, {})
    try:
        with Visit(server.url) as visit:
            assert visit.get("/sign-in").headers["location"] == "/"
            assert visit.post("/new/example", data={"example": "europe"}).status_code == 403
            first, again = (visit.submit("/new/example", {"example": "europe"}) for _ in range(2))
            assert first.headers["location"] == again.headers["location"]
            assert "European freight lanes" in visit.get(first.headers["location"]).text
    finally:
        server.stop()


def test_the_pages_of_the_list_lead_there_and_back(visit, api):
    instance_id = api.upload()
    made = [api.submit(instance_id, algorithm="mip") for _ in range(2 * PAGE_SIZE + 1)]

    def read(path):
        page = visit.get(html.unescape(path)).text
        links = {label: link for link, label in re.findall(r'href="([^"]+)">(Newer|Older)<', page)}
        return re.findall(r'<tr id="job-(\w+)"', page), links

    first, links = read("/?algorithm=mip")
    second, links = read(links["Older"])
    third, links = read(links["Older"])
    assert first + second + third == made[::-1]
    assert "Older" not in links
    back, links = read(links["Newer"])
    assert (back, links["Newer"]) == (second, "/?algorithm=mip")


@pytest.mark.parametrize(
    ("fields", "message"),
    [
        ({}, "Nothing is changed"),
        ({"demand_factor": "-120"}, "cannot fall by more than 100%"),
        ({"demand_factor": "nan"}, "must be a number"),
        ({"routing": "teleport"}, "must be one of"),
        ({"arc": "drect", "change": "close", "capacity": ""}, "did you mean 'direct'"),
        ({"demand_factor": "10", "time_limit": "0"}, "time_limit"),
    ],
)
def test_a_refused_scenario_says_why_and_leaves_nothing_behind(visit, api, fields, message):
    answer = visit.submit(f"/instances/{api.upload(diamond())}/scenario", fields)
    assert answer.status_code == 422
    assert message in html.unescape(answer.text)
    assert len(api.get("/instances").json()["items"]) == 1


def test_a_given_design_is_priced_and_not_called_the_best(visit, api):
    started = visit.submit(f"/instances/{api.upload(diamond())}/solve", {"design": "up\r\ndown\r\n", "threads": "1"})
    assert api.ended(started.headers["location"].split("/")[-1])["objective"] == 180
    page = visit.get(started.headers["location"]).text
    assert "no routing on the design that you gave costs less" in page
    assert "no design costs less" not in page


def test_a_list_is_typed_with_commas(visit, api):
    fields = {"algorithm": "ip_search", "ip_search.neighbourhoods": "nearby, few_paths"}
    started = visit.submit(f"/instances/{api.upload(diamond())}/solve", fields)
    job = api.ended(started.headers["location"].split("/")[-1])
    assert job["options"]["parameters"] == {"neighbourhoods": ["nearby", "few_paths"]}


def test_an_instance_with_a_waiting_job_is_not_deleted(visit, api):
    api.running_with_design()
    job = api.job(api.submit(TINY))
    assert "Waiting for a worker" in visit.get(f"/jobs/{job['id']}").text
    assert visit.submit(f"/instances/{job['instance_id']}/delete").status_code == 409
