"""Forms do what they show, and a job that priced a design is never taken for the best."""

import io
import json
import re

import openpyxl
import pytest
from playwright.sync_api import expect

from tests.support.dashboard import diamond, drawn
from tests.support.jobs import HARD, TINY
from tests.test_given_design import DEPOTS

STUDY = DEPOTS.model_dump(mode="json") | {"name": "Dépôts"}


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def job_after(page, api, button):
    press(page, button)
    page.wait_for_url(re.compile(r"/jobs/\w+$"))
    return api.ended(page.url.rpartition("/")[2])


def sweep_after(page, api):
    press(page, "Start the sweep")
    page.wait_for_url(re.compile(r"/sweeps/\w+$"))
    return api.get(f"/sweeps/{page.url.rpartition('/')[2]}?wait=200").json()


def what_if(page, job):
    page.goto(f"/instances/{job['instance_id']}/scenario?job={job['id']}")
    drawn(page)


def test_a_site_that_is_only_typed_counts_and_back_brings_it_back(page, api):
    what_if(page, api.solved(api.upload(STUDY)))
    page.get_by_label("Name", exact=True).fill("Without A")
    page.locator("#arc-name").fill("Atlantis")
    press(page, "Save and solve")
    assert "no such" in page.locator("#arc-name").evaluate("(input) => input.validationMessage")
    page.locator("#arc-name").fill("a4")
    press(page, "Add")
    page.get_by_label("Change to B → y").select_option("capacity")
    page.get_by_label("Capacity of B → y").fill("40")
    page.locator("#arc-name").fill("a")
    job = job_after(page, api, "Save and solve")
    changes = {"name": "Without A", "close_sites": ["A"], "arcs": {"B → y": {"capacity": 40}}}
    assert api.get(f"/instances/{job['instance_id']}").json()["changes"] == changes

    page.go_back()
    expect(page.locator("#edits b")).to_have_text(["B → y", "A"])
    expect(page.get_by_label("Capacity of B → y")).to_have_value("40")
    expect(page.get_by_label("Name", exact=True)).to_have_value("Without A")


def test_a_given_design_is_marked_and_kept_only_when_asked(page, api):
    instance_id = api.upload(diamond())
    priced = api.solved(instance_id, design=["up", "down"])
    assert priced["given_design"]
    page.goto(f"/instances/{instance_id}")
    expect(page.locator("#best")).to_have_text("None yet")
    expect(page.locator("#jobs .state")).to_have_text("Priced")
    api.expect(409, "POST", "/sweeps", json={"instance_id": instance_id, "close_each": "arc"})

    for keep, cost in ((False, 120), (True, 200)):
        what_if(page, priced)
        page.get_by_label("Demand").fill("100")
        page.get_by_label("Keep that job’s design").set_checked(keep)
        job = job_after(page, api, "Save and solve")
        assert (job["objective"], job["given_design"]) == (cost, keep)
    expect(page.locator("#against-original")).to_contain_text("20 more than the original’s given design")

    what_if(page, api.solved(instance_id, design=["up"]))
    page.get_by_label("Demand").fill("-50")
    page.get_by_label("Keep that job’s design").check()
    assert job_after(page, api, "Save and solve")["status"] == "infeasible"
    expect(page.locator("#given")).to_contain_text("Other designs were not searched")


@pytest.mark.parametrize("source", ["job", "file"])
def test_the_design_of_a_job_or_a_file_is_priced(page, api, source):
    today = api.solved(api.upload(STUDY))
    grown = api.expect(201, "POST", f"/instances/{today['instance_id']}/scenarios", json={"demand_factor": 1.2})
    page.goto(f"/instances/{grown['id']}/solve")
    page.get_by_text("Price a given design").click()
    if source == "job":
        page.get_by_label("That of a job").select_option(today["id"])
    else:
        content = api.get(f"/jobs/{today['id']}/solution").content
        page.locator("[name=design_file]").set_input_files({"name": "a.json", "mimeType": "", "buffer": content})
    assert job_after(page, api, "Solve")["objective"] == pytest.approx(250)
    expect(page.locator("#total")).to_contain_text("Total cost of the given design")


def test_a_sweep_has_its_jobs_options_and_a_what_if_shows_the_points_minimum(page, api):
    job = api.solved(api.upload(STUDY), algorithm="mip", gap=0.002, seed=7, parameters={"lp_engine": "highs"})
    page.goto(f"/jobs/{job['id']}")
    page.get_by_role("link", name="Sweep…").click()
    page.get_by_label("A change everywhere").check()
    page.locator("[name=lowest]").fill("-500")
    page.get_by_label("A change everywhere").uncheck()
    sweep = sweep_after(page, api)
    assert [item["open_site_count"] for item in sweep["items"]] == [None, 2, 3]
    point = api.job(sweep["items"][2]["job_id"])
    assert point["options"] | {"alternatives": None, "safety": False} == job["options"]

    what_if(page, point)
    expect(page.get_by_label("sites: at least")).to_have_value("3")
    page.get_by_label("sites: at most").fill("2")
    press(page, "Save and solve")
    expect(page.locator("[data-answer] b")).to_have_text("sites: at least:")
    page.get_by_label("sites: at least").fill("")
    assert job_after(page, api, "Save and solve")["objective"] == job["objective"]

    page.goto(f"/instances/{job['instance_id']}")
    press(page, "Delete instance")
    expect(page.locator("#confirm")).to_contain_text("also deletes its 1 sweep")


def test_errors_have_the_forms_labels_and_name_places(page, api):
    timed = json.loads(json.dumps(TINY))
    for part in timed["commodities"]:
        part["max_transit_time"] = 5
    instance_id = api.upload(timed)
    page.goto(f"/instances/{instance_id}/scenario")
    page.get_by_label("Routing").select_option("shortest_path")
    press(page, "Save only")
    answer = page.locator("[data-answer]")
    expect(answer).to_contain_text("transit limits (the demand from 'Lyon' to 'Turin'), and more like it")
    assert not re.search(r"\b[ak]\d|_", answer.inner_text())

    page.goto(f"/instances/{instance_id}/sweep")
    page.get_by_label("In steps of").fill("0.01")
    press(page, "Start the sweep")
    expect(answer).to_contain_text("A change everywhere: a sweep has at most 1,000 points")


def test_a_double_click_only_stops_and_a_retry_keeps_the_chart_and_the_clock(page, api):
    job_id = api.running_with_design()["id"]
    page.goto("/")
    box = page.get_by_role("button", name="Stop job").bounding_box()
    page.mouse.click(box["x"] + 5, box["y"] + 5)
    expect(page.locator(".badge.stopped")).to_be_visible()
    page.mouse.click(box["x"] + 5, box["y"] + 5, click_count=2)
    page.goto(f"/jobs/{job_id}")
    first = api.job(job_id)
    assert (first["state"], first["attempt"]) == ("stopped", 1)

    expect(page.locator("#chart svg")).to_be_visible()
    steps = page.locator("#chart path").first.get_attribute("d").count("H")
    press(page, "Retry")
    assert api.until(job_id, attempt=2)["earlier_seconds"] == first["seconds"]
    press(page, "Stop")
    page.get_by_role("button", name="Retry").hover()
    page.mouse.down(click_count=2)
    page.mouse.up(click_count=2)
    page.reload()
    second = api.job(job_id)
    assert (second["state"], second["attempt"]) == ("stopped", 2)
    assert float(page.locator("#job").get_attribute("data-seconds")) == first["seconds"] + second["seconds"]
    assert page.locator("#chart path").first.get_attribute("d").count("H") > steps


def test_a_stopped_sweep_looks_partial_and_resumes(page, api):
    blocker = api.submit(HARD, time_limit=3600, gap=0)
    sweep = api.sweep(wait=False, vary={"demand": [0.5, 1]})
    page.goto(f"/sweeps/{sweep['id']}")
    page.get_by_role("button", name="Stop").dblclick()
    expect(page.locator("#verdict")).to_have_text("Stopped")
    api.delete(f"/jobs/{blocker}")
    api.expect(202, "POST", f"/jobs/{sweep['items'][0]['job_id']}/retry")
    api.ended(sweep["items"][0]["job_id"])
    page.goto("/sweeps")
    expect(page.locator("#sweeps tbody tr")).to_contain_text(re.compile(r"Stopped\s+1 of 2"))
    page.goto(f"/sweeps/{sweep['id']}")
    press(page, "Resume")
    expect(page.locator("#verdict")).to_have_text("Done")


def test_jobs_are_searched_in_a_named_workspace_and_their_downloads_differ(page, api):
    first, second = (api.solved(TINY | {"name": "Dépôts à Łódź"}) for _ in range(2))
    api.solved()
    page.goto("/")
    expect(page.locator("#workspace")).to_have_text(re.compile(r"Workspace \w{8}"))
    for typed, count in (("dépôts", 2), (first["id"][-6:], 1), ("%", 0)):
        page.get_by_role("searchbox").fill(typed)
        expect(page.locator("#list tbody tr")).to_have_count(count)

    for job in (first, second):
        page.goto(f"/jobs/{job['id']}")
        page.locator("#downloads summary").click()
        with page.expect_download() as download:
            page.get_by_role("link", name="Excel workbook").click()
        assert download.value.suggested_filename == f"Dépôts-à-Łódź-solution-{job['id'][-6:]}.xlsx"


def test_a_comparison_has_a_workbook_and_a_report_says_what_changed_and_that_it_runs(page, api):
    base = api.solved(api.upload(STUDY))
    closed = api.expect(201, "POST", f"/instances/{base['instance_id']}/scenarios", json={"close_sites": ["A"]})
    other = api.solved(closed["id"])
    page.goto(f"/compare?job={base['id']}&job={other['id']}")
    with page.expect_download() as download:
        page.get_by_role("link", name="Workbook").click()
    assert download.value.suggested_filename.endswith(f"comparison-{base['id'][-6:]}-{other['id'][-6:]}.xlsx")
    from_the_api = api.get(f"/jobs/{base['id']}/compare/{other['id']}?format=xlsx").content
    for content in (download.value.path().read_bytes(), from_the_api):
        book = openpyxl.load_workbook(io.BytesIO(content))
        assert any("C" in row for sheet in book for row in sheet.values)
    assert "A closed" in api.get(f"/jobs/{other['id']}/solution?format=html").text

    report = api.get(f"/jobs/{api.running_with_design()['id']}/solution?format=html").text
    assert "still running" in report and "Stopped on request" not in report


def test_a_large_jobs_routes_come_when_asked_for_and_a_cause_names_places(page, api):
    customers = [f"c{number}" for number in range(1001)]
    star = {
        "arcs": [{"from": "hub", "to": name, "unit_cost": 1, "capacity": 1} for name in customers],
        "commodities": [{"origin": "hub", "destination": name, "demand": 1} for name in customers],
    }
    page.goto(f"/jobs/{api.solved(star)['id']}")
    page.get_by_role("tab", name="Routes").click()
    expect(page.locator("#tables tbody tr").first).to_contain_text("hub → c")

    page.goto(f"/jobs/{api.solved(TINY, design=['a3'])['id']}")
    expect(page.locator("#explanation .chip").first).to_have_text("Lyon → Turin")
