"""Sites, products, modules and limits, in Chromium."""

from playwright.sync_api import expect

from tests.support.dashboard import diamond, drawn
from tests.support.studies import STUDY

DATA = STUDY.model_dump(mode="json")


def test_a_site_is_inspected_closed_and_compared(page, api):
    page.goto(f"/jobs/{api.solved(DATA)['id']}")
    expect(page.locator("#job-heading")).to_contain_text("2 sites")
    expect(page.locator("#breakdown")).to_contain_text("Opening sites50040% Trucks500")
    expect(page.locator("#tables tbody td")).to_have_text(["North", "depot", "36", "80", "45%", "500", "36"])
    page.get_by_role("tab", name="Open arcs").click()
    expect(page.locator("#tables tbody")).to_contain_text("road1 × truck, 1 × van363895%500")
    page.get_by_role("tab", name="Sourcing").click()
    expect(page.locator("#tables tbody tr").first).to_have_text("Millwheat3010030%120")
    page.get_by_label("Trace a commodity").fill("k2")
    expect(page.locator(".inspector")).to_contain_text("Any source → Shop (rye)Carried6")

    page.get_by_role("tab", name="Open sites").click()
    page.get_by_role("button", name="North").click()
    expect(page.locator(".inspector")).to_contain_text("depot · openThroughput36")
    page.get_by_role("link", name="What if it closes?").click()
    expect(page.locator("#edits")).to_contain_text("North")
    page.get_by_label("depots: at most").fill("2")
    page.get_by_role("button", name="Save and solve").click()
    expect(page.locator("#against-original")).to_contain_text("558 more")
    expect(page.locator("#against-original .chip")).to_have_text(["North closed", "depots: at most 2 open"])

    page.get_by_role("link", name="Compare with the original").click()
    expect(page.locator("#costs")).to_contain_text("Opening sites500900+400")
    expect(page.locator("#tables tbody")).to_contain_text("Northstatuscandidateclosed")
    page.get_by_role("tab", name="Sites").click()
    expect(page.locator("#tables tbody tr")).to_have_text(["Northclosed36Not open", "SouthopenedNot open36"])
    expect(page.locator("#difference .legend")).to_contain_text("Site openedSite closed")


def test_an_instance_shows_its_limits_and_a_failure_the_sites_in_the_way(page, api):
    too_small = {"nodes": {"North": {"capacity": 5}, "South": {"capacity": 10}}}
    scenario = api.expect(201, "POST", f"/instances/{api.upload(DATA)}/scenarios", json=too_small)["id"]
    page.goto(f"/instances/{scenario}")
    expect(page.locator("#summary")).to_contain_text("Open among depotsat most 1")
    page.goto(f"/jobs/{api.solved(scenario)['id']}")
    expect(page.locator("#explanation")).to_contain_text("Sites in the way")
    expect(page.locator("#network .legend")).to_contain_text("Site or source in the way")


def test_the_difference_follows_arcs_whose_ids_have_shifted(page, api):
    arcs = [{name: value for name, value in arc.items() if name != "id"} for arc in diamond()["arcs"]]
    jobs = [api.solved(diamond() | {"arcs": rows})["id"] for rows in (arcs, arcs[::-1])]
    page.goto(f"/compare?job={jobs[0]}&job={jobs[1]}")
    expect(page.locator(".heading")).to_contain_text("0 arcs opened")
    drawn(page, "difference").hover()
    expect(page.locator("#difference .tooltip")).to_contain_text("Flow in A10Flow in B10")


def test_deleting_the_last_job_of_an_inline_instance_leaves_its_page(page, api, site):
    page.goto(f"/instances/{api.solved(diamond())['instance_id']}")
    page.get_by_role("button", name="Delete job").click()
    page.get_by_role("dialog").get_by_role("button", name="Delete").click()
    expect(page).to_have_url(f"{site}/")
