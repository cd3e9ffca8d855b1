"""The lists sort and search over all their pages, and a job's report agrees with its row."""

import re

from playwright.sync_api import expect
from sqlalchemy import insert, select, update

from app.dashboard.pages.jobs import PAGE_SIZE
from app.database.columns import new_id
from app.database.tables import Job
from tests.support.dashboard import diamond, drawn
from tests.support.jobs import TINY


def test_a_heading_sorts_every_page_and_the_order_outlasts_a_search(page, api, embedded):
    instance_id = api.upload(diamond(name="École"))
    cheap = api.solved(instance_id)
    dear = api.solved(TINY)
    with embedded.database.transaction() as session:
        row = session.execute(select(Job.__table__).where(Job.id == cheap["id"])).mappings().one()
        copies = [{**row, "id": new_id(), "objective": 180} for _ in range(PAGE_SIZE - 1)]
        session.execute(insert(Job.__table__), copies)
    costs = page.locator("[data-label=Cost]")
    page.goto("/")
    page.get_by_role("link", name="Cost").click()
    expect(page.locator("tbody tr").first).to_have_id(f"job-{cheap['id']}")
    page.get_by_role("link", name="Next").click()
    expect(costs).to_have_count(1)
    page.get_by_role("link", name="Cost").click()
    expect(page.locator("tbody tr").first).to_have_id(f"job-{dear['id']}")
    page.get_by_label("Search by name or id").fill("école")
    expect(page.locator(f"#job-{dear['id']}")).to_have_count(0)
    expect(page.locator(f"#job-{cheap['id']}")).to_have_count(1)
    expect(page.locator("[aria-sort=descending]")).to_have_text("Cost")

    page.goto("/instances")
    page.get_by_role("link", name="Best cost").click()
    expect(page.locator("[data-label='Best cost']").first).to_have_text("110")
    for address in ("/", "/instances", "/sweeps"):
        assert page.goto(f"{address}?sort=-Points+solved").ok


def test_a_failed_jobs_report_says_so_with_the_last_bound(api, embedded):
    job = api.stop(api.running_with_design()["id"])
    bound = round(0.9 * job["objective"])
    failed = {"state": "failed", "stop_reason": None, "error": "It crashed.", "lower_bound": bound}
    with embedded.database.transaction() as session:
        session.execute(update(Job).where(Job.id == job["id"]).values(failed))
    report = api.get(f"/jobs/{job['id']}/solution?format=html").text
    assert "The job failed" in report and "Stopped on request" not in report and "was stopped" not in report
    assert f"a lower bound of {max(bound, job['lower_bound']):,.0f}" in report
    assert "stop_reason,failed" in api.get(f"/jobs/{job['id']}/solution?format=csv&table=summary").text


def test_a_priced_sweep_does_not_close_the_parts_of_the_best_design(api):
    instance_id = api.solved(api.upload(diamond()))["instance_id"]
    request = {"instance_id": instance_id, "design": ["up", "down"], "close_each": "arc"}
    assert api.expect(422, "POST", "/sweeps", json=request)["errors"][0]["path"] == "base_job_id"


def test_a_place_is_found_without_its_special_letters_and_the_chart_fits_the_paper(page, api):
    page.goto(f"/jobs/{api.solved(diamond(north='Łódź'))['id']}")
    drawn(page)
    page.locator("#traced").fill("lodz")
    expect(page.locator(".inspector b")).to_have_text("Łódź")
    expect(page.locator("#chart svg")).to_have_attribute("viewBox", re.compile(r"0 0 \d+ \d+"))
