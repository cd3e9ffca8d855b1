"""What a planner does, from start to end, in Chromium."""

import csv
import json
import re
from contextlib import closing

from playwright.sync_api import expect

from app.access import keys
from tests.support.dashboard import choose_files, diamond, drawn, picture
from tests.support.jobs import TINY_OPTIMUM

LANES = "from,to,fixed cost,unit cost\nLyon,Turin,900,2.5\nLyon,Geneva,300,1\nGeneva,Turin,450,2\n"
SHIPMENTS = "origin,destination,demand\nLyon,Turin,12\nGeneva,Turin,8\n"


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def test_uploaded_tables_are_solved_and_the_design_downloaded(page, api):
    page.goto("/new")
    choose_files(page, {"lanes.csv": LANES, "shipments.csv": SHIPMENTS})
    expect(page.locator(".notice.success")).to_contain_text("3 nodes · 3 arcs · 2 commodities")
    button(page, "Continue").click()

    drawn(page)
    offered = page.locator("[name=algorithm]").evaluate_all("(radios) => radios.map((radio) => radio.value)")
    assert offered == api.get("/instances").json()["items"][0]["algorithms"]
    page.get_by_label("Time limit").fill("1e9")
    button(page, "Solve").click()
    expect(page.locator("[data-answer]")).to_contain_text("Time limit: must be at most")
    page.get_by_label("Time limit").fill("120")
    page.locator("[name=algorithm][value=mip]").check()
    page.get_by_text("More options").click()
    page.locator("[name='mip.strong']").select_option("yes")
    page.get_by_label("Threads").fill("1")
    button(page, "Solve").click()

    expect(page.locator("#verdict")).to_have_text("Optimal")
    expect(page.locator("#cost")).to_have_text(str(TINY_OPTIMUM))
    expect(page.locator("#breakdown")).to_contain_text("Opening arcs75094% Transport526%")
    expect(page.locator("#chart-reading")).to_contain_text(f"cost {TINY_OPTIMUM} · bound {TINY_OPTIMUM}")
    options = api.get("/jobs").json()["items"][0]["options"]
    assert (options["time_limit"], options["gap"], options["parameters"]) == (120, 1e-4, {"strong": True})

    def download(name):
        page.locator("#downloads summary").click()
        with page.expect_download() as started:
            page.locator("#downloads").get_by_role("link", name=name).click()
        return started.value.path().read_text(encoding="utf-8-sig")

    assert json.loads(download("Solution"))["objective"] == TINY_OPTIMUM
    assert [row[0] for row in csv.reader(download("Open arcs").splitlines())][1:] == ["a2", "a3"]


def test_a_bad_file_is_explained_by_row_and_column_and_can_be_replaced(page, api):
    page.goto("/new")
    choose_files(page, {"lanes.csv": LANES.replace("300", "lots"), "shipments.csv": SHIPMENTS.replace("Lyon", "Lyno")})
    expect(page.locator(".questions")).to_contain_text(re.compile("lanes.csv.*3.*fixed cost.*'lots'", re.DOTALL))
    expect(page.locator(".questions")).to_contain_text("'Lyno' is 'Lyon'")
    expect(button(page, "Continue")).to_have_count(0)

    choose_files(page, {"lanes.csv": LANES, "shipments.csv": SHIPMENTS})
    expect(button(page, "Continue")).to_be_visible()
    assert api.get("/instances").json()["items"] == []


def test_unrecognised_columns_can_be_assigned(page, api):
    page.goto("/new")
    files = {"lanes.csv": LANES.replace("fixed cost", "Cost"), "orders.csv": SHIPMENTS.replace("demand", "Lot 3")}
    choose_files(page, files)
    for header, field in (("Cost", "fixed_cost"), ("Lot 3", "demand")):
        page.locator(f"#account select[data-key$='.{header}']").select_option(field, force=True)
        expect(page.locator("#corrections")).to_contain_text(header)
    expect(page.locator(".questions")).to_have_count(0)
    expect(page.locator(".balance")).to_have_text("Total demand: 20")
    button(page, "Continue").click()
    page.wait_for_url("**/solve")

    # Next month's files have other names, and the same headers.
    page.goto("/new")
    choose_files(page, {name.replace(".csv", " may.csv"): text for name, text in files.items()})
    button(page, "Use the same choices").click()
    button(page, "Continue").click()
    page.wait_for_url("**/solve")

    stored = api.get(f"/instances/{page.url.split('/')[-2]}/data").json()
    assert [arc["fixed_cost"] for arc in stored["arcs"]] == [900, 300, 450]
    assert [commodity["demand"] for commodity in stored["commodities"]] == [12, 8]


def test_a_running_job_is_watched_stopped_retried_and_deleted(page, api):
    job = api.running_with_design()
    page.goto(f"/jobs/{job['id']}")
    expect(page.locator("#verdict")).to_have_text("Running")
    progress = page.get_by_role("progressbar")
    expect(progress).not_to_have_attribute("value", progress.get_attribute("value"))
    expect(page.locator("#chart svg")).to_be_visible()

    button(page, "Stop").click()
    expect(page.locator("#verdict")).to_have_text("Stopped")
    expect(page.locator("#cost")).to_have_text(f"{api.job(job['id'])['objective']:,.0f}")
    expect(page.locator("#tables tbody tr").first).to_be_visible()

    page.get_by_role("link", name="Jobs").first.click()
    page.get_by_label("Retry job").click()
    expect(page.locator(".badge")).to_have_text("Running")
    expect(page.locator(".queue")).to_contain_text("1 running")
    page.get_by_label("Delete job").click()
    page.get_by_role("dialog").get_by_role("button", name="Delete").click()
    expect(page.locator("#welcome")).to_be_visible()
    assert api.get("/jobs").json()["items"] == []


def test_closing_an_arc_on_the_drawing_makes_a_scenario_to_compare(page, api):
    job = api.solved(diamond())
    page.goto(f"/jobs/{job['id']}")
    page.get_by_role("link", name="What if…").click()
    page.wait_for_url("**/scenario?*")
    drawn(page).click()
    expect(page.locator("#edits li")).to_contain_text("direct")
    page.get_by_label("Demand").fill("50")
    button(page, "Save and solve").click()

    expect(page.locator("#against-original")).to_contain_text("80 more")
    assert api.get("/instances").json()["items"][0]["changes"] == {
        "name": "Diamond: direct closed, Demand +50%",
        "close_arcs": ["direct"],
        "demand_factor": 1.5,
    }
    page.get_by_role("link", name="Compare with the original").click()
    expect(page.locator("h1")).to_contain_text("B costs 80 more than A")
    expect(page.locator("#costs tbody tr").first.locator("td")).to_have_text(["100", "160", "+60"])
    expect(page.get_by_role("tab")).to_have_text(["What was changed2", "Arcs3", "Rerouted1"])
    assert len({picture(page, figure) for figure in ("side-0", "side-1")}) == 2
    drawn(page, "difference").hover()
    expect(page.locator("#difference .tooltip")).to_contain_text("Flow in A10Flow in BNot open")


def test_an_infeasible_example_shows_its_bottleneck_and_can_be_mended(page):
    page.goto("/")
    page.locator("[name=example][value=alps]").click()
    button(page, "Solve").click()
    expect(page.locator("#explanation")).to_contain_text("bottleneck")
    expect(page.locator("#network .legend")).to_contain_text("In the way")

    page.get_by_role("link", name="Try it with the added capacity").click()
    expect(page.locator("#edits li").first).to_be_visible()
    button(page, "Save and solve").click()
    expect(page.locator("#verdict")).to_have_text("Optimal")


def test_signing_in_and_out(stranger, embedded):
    with closing(embedded.workspace()) as api:
        page, instance_id = stranger, api.upload()

    def sign_in(key):
        page.get_by_label("API key").fill(key)
        page.keyboard.press("Enter")

    page.goto(f"/instances/{instance_id}")
    sign_in("nw_wrong")
    expect(page.locator("[data-answer]")).to_contain_text("unknown")
    sign_in(api.key)
    expect(page.locator("h1")).to_have_text("Alpine crossing")
    assert page.evaluate("document.cookie") == ""

    button(page, "Sign out").click()
    expect(page.locator("h1")).to_have_text("Sign in")
    sign_in(api.key)
    expect(page.locator("#welcome")).to_be_visible()

    # Away from the live list, whose next refresh would be refused.
    page.goto("/new")
    with embedded.database.transaction() as session:
        keys.revoke(session, api.key)
    page.reload()
    expect(page.locator("h1")).to_have_text("Sign in")
