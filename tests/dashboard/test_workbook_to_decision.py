"""A planner's whole trip, in Chromium, and the reports opened from a disk."""

from playwright.sync_api import expect

import netwright
from tests.support.dashboard import drawn, picture, saved_report
from tests.support.studies import BY_NORTH, STUDY

MARKUP = "</script><img src=x onerror=alert(1)>"


def test_a_workbook_becomes_a_decision_and_a_report(page, offline, shared, tmp_path):
    workbook = shared / "cases" / "distribution_study.xlsx"
    study = netwright.read(workbook)
    best = netwright.solve(study)
    site = best.open_sites[0].id

    page.goto("/new")
    page.locator("#files").set_input_files(workbook)
    expect(page.locator(".notice.success")).to_contain_text("Total demand: 117")
    page.locator("#account summary", has_text="Warehouses").click()
    expect(page.get_by_label("Annual Fixed Cost").locator("option:checked")).to_have_text("Fixed cost")
    page.get_by_role("button", name="Continue").click()
    page.get_by_role("button", name="Solve", exact=True).click()
    expect(page.locator("#verdict")).to_have_text("Optimal")
    expect(page.locator("#cost")).to_have_text(f"{best.objective:,.10g}")
    expect(page.locator("#total")).to_contain_text("proved")
    expect(page.locator("#figures")).to_contain_text(f"Open sites{len(best.open_sites)} of 2")
    job, solution_report = page.url, saved_report(page, tmp_path / "job.html")

    page.get_by_role("button", name=site, exact=True).click()
    page.get_by_role("link", name="What if it closes?").click()
    expect(page.locator("#edits")).to_contain_text(site)
    page.get_by_label("Demand", exact=False).first.fill("-50")
    page.get_by_role("button", name="Save and solve").click()
    page.get_by_role("link", name="Compare with the original").click()
    expect(page.locator("#site-changes tr", has_text=site)).to_contain_text("Not open")
    verdict, comparison_report = page.locator("h1").inner_text(), saved_report(page, tmp_path / "comparison.html")

    page.goto(job)
    page.get_by_role("link", name="Sweep…").click()
    page.get_by_role("button", name="Start the sweep").click()
    expect(page.locator("#verdict")).to_have_text("Done")
    expect(page.locator("#points .badge")).to_have_text(["Infeasible", "Optimal"])
    sweep_report = saved_report(page, tmp_path / "sweep.html")

    offline.goto(solution_report)
    drawn(offline)
    expect(offline.locator("#cost")).to_have_text(f"{best.objective:,.10g}")
    expect(offline.locator("#tables")).to_contain_text(site)
    offline.goto(comparison_report)
    drawn(offline, "difference")
    expect(offline.locator("h1")).to_have_text(verdict)
    offline.goto(sweep_report)
    cheapest = picture(offline)
    offline.locator("#curve .curve [data-point='0']").press("Enter")
    expect(offline.locator("#network .legend")).not_to_contain_text("show flow")
    assert picture(offline) != cheapest


def test_a_report_has_a_map_whose_sites_and_products_can_be_picked(offline, tmp_path):
    netwright.write_report(STUDY, BY_NORTH, tmp_path / "report.html")
    offline.goto((tmp_path / "report.html").as_uri())
    expect(offline.locator("#network .legend")).to_contain_text("Natural Earth")
    expect(offline.locator("#figures")).to_contain_text("Trucks295% full")
    offline.get_by_role("button", name="North", exact=True).click()
    expect(offline.locator(".inspector")).to_contain_text("Cost of the site536From Mill36To Shop36")
    offline.get_by_label("Show one product").select_option("rye")
    expect(offline.locator(".inspector")).to_contain_text("From Mill6To Shop6")

    offline.set_viewport_size({"width": 360, "height": 740})
    assert offline.evaluate("document.documentElement.scrollWidth") == 360
    offline.emulate_media(media="print")
    expect(offline.locator(".printed")).to_contain_text("Northdepot368045%")
    expect(offline.locator("#tables")).to_be_hidden()


def test_names_stay_text_in_a_report(offline, tmp_path):
    text = STUDY.model_dump_json()
    for name in ("bakeries", "North", "depot", "rye", "truck", "road"):
        text = text.replace(f'"{name}"', f'"{MARKUP}{name}"')
    study = netwright.Instance.model_validate_json(text)
    netwright.write_report(study, netwright.solve(study), tmp_path / "report.html")
    offline.goto((tmp_path / "report.html").as_uri())
    drawn(offline)
    expect(offline.locator("h1")).to_have_text(f"{MARKUP}bakeries")
    offline.get_by_role("button", name=f"{MARKUP}North").click()
    expect(offline.locator(".inspector")).to_contain_text(f"{MARKUP}depot")
    assert offline.locator("img").count() == 0


def test_a_correction_is_offered_again_for_the_next_file_with_those_headers(page):
    def upload(rows):
        page.goto("/new")
        lanes = {"name": "lanes.csv", "mimeType": "text/csv", "buffer": f"from,to,zork\n{rows}".encode()}
        orders = {"name": "orders.csv", "mimeType": "text/csv", "buffer": b"origin,destination,demand\nA,B,2\n"}
        page.locator("#files").set_input_files([lanes, orders])

    upload("A,B,7\n")
    page.get_by_label("zork", exact=True).select_option("fixed_cost")
    expect(page.locator("#corrections")).to_be_visible()
    page.get_by_role("button", name="Continue").click()
    drawn(page)
    upload("A,B,9\n")
    page.locator("#earlier").get_by_role("button").click()
    expect(page.get_by_label("zork", exact=True)).to_have_value("fixed_cost")
