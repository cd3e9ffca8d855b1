"""Cases and periods in Chromium: from a workbook to its printed report, and what the what-if form adds."""

from playwright.sync_api import expect

import netwright
from tests.support.dashboard import drawn
from tests.support.horizons import HORIZON, horizon_solution
from tests.support.sheets import workbook
from tests.support.studies import STUDY

# Today all goes through Old. New is cheaper, but must grow once the high forecast passes its small size, in 2031.
SHEETS = {
    "Plants": "Plant,Latitude,Longitude|Mill,48.4,1.5",
    "Depots": "Depot,Latitude,Longitude,Status,Size,Capacity,Fixed cost per year,Opening cost,Closing cost"
    "|Old,50.6,3.1,Existing,standard,99,500,0,50"
    "|New,47,4,Candidate,small,18,100,70,0"
    "|New,47,4,Candidate,large,99,200,70,0",
    "Customers": "Customer,Latitude,Longitude|Shop,49.3,5",
    "Demand": "Customer,Scenario,2028,2029,2030,2031,2032"
    "|Shop,low,5,5.5,6,6.5,7"
    "|Shop,usual,10,11,12,13,14"
    "|Shop,high,15,16.5,18,19.5,21",
    "Scenarios": "Scenario,Probability|low,0.25|usual,0.5|high,0.25",
    "Rates": "From,To,Rate per unit|Mill,Old,1|Mill,New,1|Old,Shop,1|New,Shop,1",
}


def solve_stored(page, api, instance):
    job = api.post("/jobs", json={"instance": instance.model_dump()}).json()
    page.goto(f"/jobs/{job['id']}")
    expect(page.locator("#verdict")).to_have_text("Optimal")


def test_a_workbook_of_five_years_and_three_forecasts_becomes_a_printed_report(page, offline, tmp_path):
    (tmp_path / "plan.xlsx").write_bytes(workbook(**SHEETS)[0][1])
    page.goto("/new")
    page.locator("#files").set_input_files(tmp_path / "plan.xlsx")
    page.get_by_role("button", name="Continue").click()
    page.get_by_label("The next-best designs").select_option("3")
    page.get_by_role("button", name="Solve", exact=True).click()
    expect(page.locator("#verdict")).to_have_text("Optimal")
    # 120 to open and close, 3 × 100 + 2 × 200 for New, and 2 for each of 60 units.
    expect(page.locator("#total")).to_contain_text("Expected cost over 5 periods940")
    expect(page.locator("#timeline .track")).to_have_text(["Old open closes", "New small ↑ large"], use_inner_text=True)
    expect(page.locator("#cases tbody th")).to_have_text(["high", "usual", "low"])
    expect(page.locator("#plan-cost")).to_have_text("240")
    # Old costs 500 a year, and the same 120 to carry.
    expect(page.locator("#baseline")).to_contain_text("This design saves 1,680")
    expect(page.locator("#alternatives tbody tr").nth(1)).to_contain_text("With Old")
    # For the mean, New would stay small, and the high forecast would find it full in the last two years.
    expect(page.locator("#safety")).to_contain_text("leaves demand unserved in 1 of 3 cases")
    page.get_by_role("button", name="Work it out").click()
    expect(page.locator("#margins")).to_contain_text("Shop high, 20")

    page.locator("#cases").get_by_role("button", name="high").click()
    page.locator(".steps").get_by_role("button", name="2032").click()
    expect(page.locator("#plan-cost")).to_have_text("242")
    expect(page.locator("#network .caption")).to_have_text("high, 2032")
    page.locator("#tables").get_by_role("button", name="New").click()
    expect(page.locator(".inspector")).to_contain_text("Throughput21Capacity99Used21%SizelargeFixed cost200")
    page.locator("#traced").fill("Shop")
    expect(page.locator(".inspector")).to_contain_text("Demand to here21")

    with page.expect_download() as started:
        page.get_by_role("link", name="The report, with these").click()
    started.value.save_as(tmp_path / "report.html")
    offline.goto((tmp_path / "report.html").as_uri())
    drawn(offline)
    offline.get_by_label("The case that is shown").select_option("low")
    offline.locator("#timeline").get_by_role("button", name="2031").click()
    expect(offline.locator("#plan-cost")).to_have_text("213")
    offline.emulate_media(media="print")
    for card in ("baseline", "safety", "alternatives", "margins"):
        expect(offline.locator(f"#{card}")).to_be_visible()
    expect(offline.locator(".printed")).to_contain_text("Open siteslow, 2031")
    expect(offline.locator(".printed")).to_contain_text("2031Newgrowslarge")
    expect(offline.locator("#timeline")).to_be_visible()
    expect(offline.locator(".chooser")).to_be_hidden()


def test_the_form_adds_a_failure_growth_a_cap_and_a_service_share(page, api):
    solve_stored(page, api, netwright.Scenario(drop=["limits", "min_flow"]).apply(STUDY))
    page.get_by_role("link", name="What if…").click()
    drawn(page)
    page.locator("#arc-name").fill("North")
    page.get_by_role("button", name="Add", exact=True).click()
    page.get_by_label("Change to North").select_option("May fail")
    for section in ("Growth over some years", "A cap on emissions", "A service share"):
        page.get_by_text(section).click()
    typed = {"Years": 2, "Growth a year": 10, "First year": 2030, "Emitted by": 0.5, "Deliver at": 90, "within": 900}
    for label, value in typed.items():
        page.locator(".additions").get_by_label(label).fill(str(value))
    page.get_by_role("button", name="Save and solve").click()
    expect(page.locator("#verdict")).to_have_text("Optimal")
    expect(page.locator("#against-original")).to_contain_text("This covers 2 periods. The original covers 1")
    expect(page.locator("#all-measures")).to_contain_text("90% within 900 km")
    page.get_by_label("The case that is shown").select_option("without North")
    expect(page.locator("#network .legend")).to_contain_text("Out of service")
    job = page.url

    page.get_by_role("link", name="Compare with the original").click()
    expect(page.locator("#difference .caption")).to_have_text("usual, 2031")
    page.get_by_label("Case").select_option("without North")
    expect(page.locator("#side-1 .caption")).to_have_text("without North, 2031")

    page.goto(job)
    page.get_by_role("link", name="Sweep…").click()
    page.get_by_label("The number of sites").uncheck()
    page.get_by_label("Cost against a measure").check()
    expect(page.locator("[name=bound]")).to_contain_text("emissions: at most (now ")
    for name, value in {"first_bound": 1, "last_bound": 100_000, "bound_count": 2}.items():
        page.locator(f"[name={name}]").fill(str(value))
    page.get_by_role("button", name="Start the sweep").click()
    expect(page.locator("#points .badge")).to_have_text(["Infeasible", "Optimal"])
    expect(page.locator("#curve")).to_contain_text("emissions: at most")


def test_a_report_shows_stock_and_a_measure_at_its_bound(offline, tmp_path):
    netwright.write_report(HORIZON, horizon_solution(), tmp_path / "report.html")
    offline.goto((tmp_path / "report.html").as_uri())
    expect(offline.locator("#all-measures")).to_contain_text("tightest: high, 2031")
    expect(offline.locator("#all-measures")).to_contain_text("At its bound")
    offline.locator("#tables").get_by_role("button", name="New").click()
    expect(offline.locator(".inspector")).to_contain_text("Stock at the period’s end3")
    # Of the 13 that reach it in 2030, 3 are on routes that are listed in 2031.
    offline.locator(".steps").get_by_role("button", name="2031").click()
    expect(offline.locator(".inspector")).to_contain_text("From Mill22To Shop25")
    offline.set_viewport_size({"width": 360, "height": 740})
    assert offline.evaluate("document.documentElement.scrollWidth") == 360
