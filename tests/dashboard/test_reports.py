"""Reports say only what is so, on the screen and on paper. In Chromium, with no server."""

import re
from contextlib import closing

import pytest
from playwright.sync_api import expect

import netwright
from netwright.examples import load_example
from netwright.report.reports import export_comparison, solution_report, sweep_report
from netwright.results.standing import marked
from tests.support.dashboard import picture
from tests.support.results import DUPLEX, LOSSES, SHOPS, STOPPED, point, sweep_of
from tests.support.studies import BY_NORTH, BY_SOUTH, STUDY

# A canvas keeps only pixels, so this notes the text, and the colour of each diamond, as they are painted.
SPY = """
Object.assign(window, { written: new Map(), diamonds: new Set() });
const canvas = CanvasRenderingContext2D.prototype;
const { fillText, beginPath, lineTo, fill } = canvas;
canvas.fillText = function (text, x, y) { written.set(text, y); fillText.call(this, text, x, y); };
canvas.beginPath = function () { this.corners = 0; beginPath.call(this); };
canvas.lineTo = function (x, y) { this.corners++; lineTo.call(this, x, y); };
canvas.fill = function (...path) {
  if (this.corners === 4 && !path.length) diamonds.add(this.fillStyle);
  fill.call(this, ...path);
};
"""


@pytest.fixture
def opened(browser, tmp_path):
    """Opens a report. It must log no error."""
    faults = []
    with closing(browser.new_context(offline=True, viewport={"width": 1280, "height": 900})) as context:
        context.add_init_script(SPY)
        page = context.new_page()
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error.stack))

        def open_report(report):
            (tmp_path / "report.html").write_bytes(report.content)
            page.goto((tmp_path / "report.html").as_uri())
            expect(page.locator("[aria-busy]")).to_have_count(0)
            return page

        yield open_report
    assert faults == []


def report_of(instance, solution=None, **options):
    return solution_report(instance, solution or netwright.solve(instance), **options)


def written(page):
    picture(page)
    return page.evaluate("Object.fromEntries(written)")


def printed(page, title):
    page.emulate_media(media="print")
    return page.locator(".printed section", has=page.get_by_role("heading", name=title)).locator("tbody tr")


def test_a_running_search_and_a_given_design_are_not_passed_off_as_final(opened):
    so_far = BY_NORTH.model_copy(update={"status": "feasible", "stop_reason": "stopped", "lower_bound": 1000})
    page = opened(report_of(STUDY, marked(so_far, "running"), changes=["South closed"]))
    expect(page.locator(".heading")).to_contain_text(re.compile("Still running.*South closed", re.DOTALL))
    expect(page.locator(".total")).to_contain_text("Total cost so far")
    expect(page.locator("main")).not_to_contain_text("Stopped on request")

    page = opened(report_of(DUPLEX, netwright.solve(DUPLEX, design=["trunk", "spur"])))
    expect(page.locator(".badge")).to_have_text("Given design, priced")
    expect(page.locator(".caveat")).to_contain_text("Other designs were not searched")
    page = opened(report_of(DUPLEX, netwright.solve(DUPLEX, design=["trunk"])))
    expect(page.locator(".caveat")).to_contain_text("Another design may")
    expect(page.locator("#explanation .chip").first).to_have_text("East → Isle")


def test_one_product_shows_its_own_costs_and_says_so_on_paper(opened):
    page = opened(report_of(SHOPS))
    expect(page.locator("#figures")).to_contain_text("Open sites1 of 2")
    expect(page.locator("#figures")).to_contain_text("40 of 45 units, at 4.5 each")
    page.get_by_label("Find a place").fill("koln")
    expect(page.locator(".inspector")).to_contain_text("Cost to serve180Cost to serve a unit4.5")
    page.get_by_label("Show one product").select_option("tea")
    expect(page.locator(".inspector")).to_contain_text(
        "Cost to serve tea30Cost to serve a unit3From Depot10Demand for tea10"
    )

    expect(printed(page, "Who serves whom")).to_have_text(["KölnDepotrum, tea40100%"])
    expect(printed(page, "Turned away")).to_have_text(["Oslotea5"])
    expect(page.locator(".caption")).to_be_visible()
    expect(page.locator(".caption")).to_contain_text("Only tea is drawn")


def test_a_node_without_coordinates_is_off_the_map_and_turned_away_demand_has_a_key(opened):
    page = opened(report_of(SHOPS))
    expect(page.locator("#network .legend")).to_contain_text("Demand turned away1 without coordinates, set apart")
    heights = written(page)
    (scale_bar,) = (y for text, y in heights.items() if text.endswith(" km"))
    assert "No coordinates: not on the map" in heights
    assert max(heights["Köln"], heights["Spare"]) < heights["Oslo"] > scale_bar
    page.get_by_label("Find a place").fill("sl")
    page.get_by_label("Find a place").press("Enter")
    expect(page.locator(".inspector")).to_contain_text("Turned away5CoordinatesNone given")


def test_a_link_gives_each_direction_and_what_its_flow_really_costs(opened):
    page = opened(report_of(DUPLEX))
    expect(page.locator("#tables tbody tr")).to_have_text(
        ["trunkEastWest10695110 each way96%0", "spurEastIsle100No limit–70"]
    )
    page.get_by_role("button", name="trunk").click()
    expect(page.locator(".inspector")).to_contain_text("Flow to East95Flow to West106Capacity each way110")
    page.get_by_role("button", name="spur").click()
    expect(page.locator(".inspector")).to_contain_text(re.compile("^East → Isle.*Unit cost of East → Isle7"))


def test_paper_gives_the_size_on_each_link(opened):
    expect(printed(opened(report_of(STUDY, BY_NORTH)), "Open arcs")).to_contain_text(
        ["MillNorthroad1 × truck, 1 × van"]
    )


def test_each_open_depot_has_its_own_colour_and_its_name_even_on_a_phone(opened):
    study = load_example("distribution")
    solution = netwright.solve(study)
    page = opened(report_of(study, solution))
    # And white, for those that are not opened.
    assert page.evaluate("diamonds.size") == len(solution.open_sites) + 1 == 6
    page.evaluate("written.clear()")
    page.set_viewport_size({"width": 360, "height": 740})
    assert {site.id for site in solution.open_sites} <= set(written(page))
    assert page.evaluate("document.documentElement.scrollWidth") == 360


def test_long_names_stay_apart(opened):
    text = STUDY.model_dump_json()
    for name in ("North", "South"):
        text = text.replace(f'"{name}"', f'"Regional Distribution Centre {name}"')
    names = set(written(opened(report_of(netwright.Instance.model_validate_json(text)))))
    assert {"Regional…on Centre North", "Regional…on Centre South"} <= names


def test_a_comparison_prints_what_changed_and_who_moves_and_gives_a_cause(opened):
    closed = netwright.Scenario(close_sites=["North"]).apply(STUDY)
    page = opened(export_comparison([STUDY, closed], [BY_NORTH, BY_SOUTH]))
    expect(printed(page, "What was changed")).to_contain_text(["Northstatuscandidateclosed"])
    expect(printed(page, "Who moves")).to_have_text(["ShopNorthSouth36"])

    none = netwright.Scenario(close_sites=["North", "South"]).apply(STUDY)
    failure = netwright.solve(none)
    page = opened(export_comparison([STUDY, none], [BY_NORTH, failure]))
    expect(page.locator("#explanation-B")).to_contain_text(failure.infeasibility.message)


def test_a_stopped_sweep_looks_stopped_and_an_infeasible_point_does_not_look_free(opened):
    page = opened(sweep_report(STUDY, STOPPED, {0: BY_NORTH, 2: BY_SOUTH}))
    expect(page.locator(".heading .badge")).to_have_text("Incomplete")
    expect(page.locator("#verdict")).to_contain_text(
        "Only 2 of 4 points are solved. Of those, the cheapest point is “less”"
    )
    expect(page.locator(".curve g text")).to_have_text(
        ["98", "-2.5%", "No design", "+2.5%", "50 so far", "+5%", "Not solved", "+7.5%"]
    )
    assert page.locator(".curve .no-design").bounding_box()["height"] > 200
    page.locator("#points").get_by_role("button", name="yet more").click()
    expect(page.locator(".caption")).to_contain_text("Not solved to the end")
    page.get_by_role("button", name="Cost", exact=True).click()
    expect(page.locator("#points tbody th")).to_have_text(["less", "yet more", "more", "most"])


def test_losses_lead_with_the_worst_and_many_points_keep_their_names(opened):
    page = opened(sweep_report(STUDY, LOSSES, {0: BY_NORTH, 2: BY_SOUTH}))
    expect(page.locator("#verdict b")).to_have_text("No design can serve the demand after these losses: “without Elm”.")
    expect(page.locator("#points tbody th")).to_have_text(["without Elm", "without Oak", "without Ash"])
    expect(page.locator("#network .title")).to_have_text("without Oak")

    names = [f"depots max_open {count}, demand ×1.{tenth}" for count in range(6) for tenth in range(4)]
    page = opened(sweep_report(STUDY, sweep_of(*(point(name, 90) for name in names)), {}))
    assert page.locator(".ranking > div > :first-child").all_inner_texts() == names


def test_a_map_that_fails_to_load_does_not_leave_another_in_its_place(opened):
    page = opened(sweep_report(STUDY, LOSSES, {0: BY_NORTH, 2: BY_SOUTH}))
    page.evaluate("import('reports/data.js').then(({ data }) => void delete data.solutions[0])")
    page.locator("#points").get_by_role("button", name="without Ash").click()
    expect(page.get_by_role("alert")).to_contain_text("could not be loaded")
    expect(page.locator(".picture")).to_be_hidden()
    page.locator("#points").get_by_role("button", name="without Oak").click()
    expect(page.locator(".picture")).to_be_visible()


def test_the_long_tables_of_a_large_answer_come_when_their_tab_is_opened(opened, monkeypatch):
    monkeypatch.setattr("netwright.report.answer.MOST_ROUTES_AT_ONCE", 1)
    page = opened(report_of(STUDY, netwright.solve(STUDY, design=BY_NORTH)))
    assert "routes" not in page.locator("#result-tables").text_content()
    page.locator("#traced").fill("Shop")
    expect(page.locator(".inspector")).to_contain_text("Cost to serve1,264")
    page.get_by_role("tab", name="Routes").click()
    expect(page.locator("#tables tbody tr").first).to_have_text("ShopwheatMill → North → Shop30")
