"""The upload page in Chromium: what is stored is what was shown, and no correction is lost or leaks."""

import json
from contextlib import closing

import pytest
from playwright.sync_api import expect

from app.dashboard.visitors import KEY_COOKIE
from tests.support.dashboard import choose_files
from tests.support.network_files import TNTP
from tests.support.sheets import workbook

LANES = "From,To,Unit cost,Capacity (t)|Lyon,Turin,2,40"
ORDERS = "Origin,Destination,Demand|Lyon,Turin,5000"
YEARS = "Origin,Destination,Demand,Year\nLyon,Turin,5,{}\nLyon,Turin,7,{}\n"


def button(page, name):
    return page.get_by_role("button", name=name, exact=True)


def settled(page):
    expect(page.locator("#upload:not([aria-busy]) #report")).to_be_visible()


def drop_workbook(page, name="plan.xlsx", **sheets):
    ((_, content),) = workbook(**sheets)
    with page.expect_response("**/new/files"):
        page.locator("#files").set_input_files({"name": name, "mimeType": "application/zip", "buffer": content})
    settled(page)


def add_correction(page, option, key, value):
    page.locator("#more").evaluate("(details) => { details.open = true }")
    page.get_by_label("Add a correction").select_option(option)
    page.get_by_label("Text, setting or unit").fill(key)
    page.get_by_label("Its value").fill(value)
    button(page, "Apply").click()
    settled(page)


def corrected(page):
    """Opens the page, and says that the demand is in kilograms and that lanes are two-way."""
    page.goto("/new")
    drop_workbook(page, Lanes=LANES, Orders=ORDERS)
    page.locator("#choice-undirected").select_option("yes")
    settled(page)
    unit = page.locator("[data-option=units][data-key='Orders.Demand']")
    unit.fill("kg")
    unit.press("Enter")
    expect(page.locator("#corrections li")).to_have_count(2)


def stored(page, api):
    settled(page)
    button(page, "Continue").click()
    page.wait_for_url("**/solve")
    return api.get(f"/instances/{page.url.split('/')[-2]}/data").json()


def is_corrected(instance):
    (arc,), (commodity,) = instance["arcs"], instance["commodities"]
    return arc["undirected"] and arc["capacity"] / commodity["demand"] == 8


def test_questions_come_together_and_one_button_leaves_out_the_rest(page, api):
    page.goto("/new")
    choose_files(page, TNTP | {"town_net.tntp": TNTP["town_net.tntp"].replace("Type", "Zork")})
    questions = page.locator(".questions li")
    expect(questions).to_have_count(3)
    expect(questions.filter(has_text="capacity").get_by_role("button").first).to_have_text("Leave the capacities out")
    page.get_by_label("Another number").fill("0.1")
    page.get_by_label("Another number").press("Enter")
    expect(questions).to_have_count(2)
    button(page, "Leave out all that was not understood").click()
    arc = stored(page, api)["arcs"][2]
    assert (arc.get("capacity"), arc["unit_cost"]) == (None, 10)


def test_reused_corrections_are_stored_as_shown_though_a_sheet_was_renamed(page, api):
    corrected(page)
    page.locator("#choice-routing").select_option("single_path")
    first = stored(page, api)
    page.goto("/new")
    drop_workbook(page, Lanes=LANES, Orders__June=ORDERS)
    button(page, "Use the same choices").click()
    expect(page.locator("#corrections")).to_contain_text("Orders June.Demand: kg")
    expect(page.locator("#choice-routing")).to_have_value("single_path")
    assert stored(page, api) == first and is_corrected(first) and first["routing"] == "single_path"


def test_corrections_outlive_a_network_error_a_refusal_a_new_name_and_back(page, api):
    corrected(page)
    page.evaluate("() => { const real = fetch; fetch = () => ((fetch = real), Promise.reject(new TypeError())) }")
    page.locator("#choice-routing").select_option("single_path")
    button(page, "Try again").click()
    expect(page.locator("#corrections li")).to_have_count(3)

    add_correction(page, "units", "Lanes.Capacity (t)", "furlongs")
    expect(button(page, "Continue")).to_have_count(0)
    page.get_by_role("button", name="Remove: The unit of Lanes.Capacity").click()
    settled(page)

    button(page, "Remove plan.xlsx").click()
    drop_workbook(page, "plan (2).xlsx", Lanes=LANES, Sheet2=ORDERS)
    first = stored(page, api)
    page.go_back()
    expect(page.locator("#corrections li")).to_have_count(3)
    page.reload()
    expect(page.locator("#chosen")).to_contain_text("plan (2).xlsx")
    assert stored(page, api) == first and is_corrected(first) and first["routing"] == "single_path"


@pytest.mark.parametrize("saved", [{"Year": "2030"}, {"Season": "2031"}])
def test_a_filter_that_no_longer_fits_is_asked_about(page, saved):
    page.goto("/new")
    files = {"lanes.csv": LANES.replace("|", "\n"), "orders.csv": YEARS.format(2031, 2032)}
    choose_files(page, files | {"mapping.json": json.dumps({"only": saved})})
    expect(page.locator(".questions")).to_contain_text(next(iter(saved)))
    expect(button(page, "Continue")).to_have_count(0)


def test_a_remembered_filter_that_matches_no_row_is_asked_again(page, api):
    for years in ((2030, 2031), (2031, 2032)):
        page.goto("/new")
        choose_files(page, {"lanes.csv": LANES.replace("|", "\n"), "orders.csv": YEARS.format(*years)})
        settled(page)
        if 2030 in years:
            add_correction(page, "only", "Year", "2030")
            assert [each["demand"] for each in stored(page, api)["commodities"]] == [5]
    button(page, "Use the same choices").click()
    expect(page.locator("#corrections")).to_contain_text("2030")
    page.locator(".questions").get_by_role("button", name="2032").click()
    assert [each["demand"] for each in stored(page, api)["commodities"]] == [7]


def test_corrections_stay_in_their_workspace(page, api, embedded):
    corrected(page)
    stored(page, api)
    with closing(embedded.workspace()) as other:
        page.context.add_cookies([{"name": KEY_COOKIE, "value": other.key, "url": other.url}])
        page.go_back()
        expect(page.locator("#reading")).to_be_hidden()
        drop_workbook(page, Lanes=LANES, Orders=ORDERS)
        expect(page.locator("#earlier")).to_be_hidden()
        expect(page.locator("#corrections")).to_have_count(0)


def test_the_api_names_the_key_of_the_mapping_and_no_flag(api):
    files = [("file", (name, text.encode())) for name, text in TNTP.items()]
    refused = api.post("/instances", files=files)
    messages = " ".join(error["message"] for error in refused.json()["errors"])
    assert refused.status_code == 422 and '{"columns": {"capacity": "ignore"}}' in messages and "--" not in messages
    questions = api.post("/instances?dry_run=true", files=files).json()["account"]["questions"]
    assert [question["answers"][0]["mapping"] for question in questions][1] == {"settings": {"toll factor": "0"}}
    assert api.post("/instances", files=files, data={"mapping": '{"leave_out_rest": true}'}).status_code == 201
