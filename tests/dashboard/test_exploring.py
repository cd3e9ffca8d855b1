"""The drawing, the tables and the list, in Chromium."""

from playwright.sync_api import expect

from tests.support.dashboard import choose_files, diamond, drawn, picture

MARKUP = "<script>alert(1)</script><img src=x>"


def test_the_drawing_pans_zooms_and_traces_by_keyboard_and_mouse(page, api):
    page.goto(f"/jobs/{api.solved()['id']}")
    expect(page.locator("#tables tbody td:first-child")).to_have_text(["a3", "a2"])
    page.evaluate("document.fonts.ready.then(() => {})")
    surface, seen = drawn(page), [picture(page)]
    for key in ("+", "ArrowLeft"):
        surface.press(key)
        seen.append(picture(page))
    surface.drag_to(surface, source_position={"x": 200, "y": 200}, target_position={"x": 120, "y": 240})
    seen.append(picture(page))
    surface.press("0")
    assert picture(page) == seen[0]

    page.get_by_label("Trace a commodity").fill("k1")
    expect(page.locator(".inspector")).to_contain_text("Lyon → TurinCarried12")
    assert len({*seen, picture(page)}) == 5
    surface.press("Escape")
    assert picture(page) == seen[0]

    page.get_by_role("button", name="Flow").first.press("Enter")
    expect(page.locator("#tables tbody td:first-child")).to_have_text(["a2", "a3"])
    expect(page.get_by_role("button", name="Flow").first).to_be_focused()
    page.get_by_role("tab", name="Open arcs").press("ArrowRight")
    page.get_by_label("Filter the rows").fill("lyon")
    expect(page.locator("#tables td.long")).to_have_text(["Lyon → Geneva → Turin"])


def test_markup_in_a_name_shows_as_text_everywhere(page, api):
    instance = diamond(north=MARKUP, name=MARKUP)
    instance["arcs"][0] |= {"id": MARKUP}
    instance["commodities"][0] |= {"id": MARKUP}
    first = api.solved(instance)
    scenario = api.post(f"/instances/{first['instance_id']}/scenarios", json={"close_arcs": [MARKUP]}).json()["id"]
    second = api.solved(scenario)
    instance["commodities"][0]["demand"] = 100
    infeasible = api.solved(instance)

    def shows_text(path, place):
        if path:
            page.goto(path)
        expect(page.locator(place).first).to_contain_text(MARKUP)
        assert page.locator("main img, main script:not([type='application/json'])").count() == 0

    shows_text(f"/jobs/{second['id']}", "#tables tbody")
    drawn(page).hover()
    shows_text(None, ".tooltip")
    page.get_by_role("button", name="up", exact=True).click()
    shows_text(None, ".inspector")
    page.get_by_label("Trace a commodity").fill(MARKUP)
    shows_text(None, "#network .legend")
    shows_text(f"/jobs/{infeasible['id']}", "#explanation")
    shows_text(f"/compare?job={first['id']}&job={second['id']}", "#tables tbody")
    shows_text(f"/instances/{scenario}/scenario?force=up", "#edits")
    for path in ("/", "/instances", f"/instances/{scenario}"):
        shows_text(path, "main")
    page.goto("/new")
    choose_files(page, {"arcs.csv": f"from,to,{MARKUP}\nA,B,1\n", "demands.csv": f"from,to,demand\nA,B,{MARKUP}\n"})
    shows_text(None, "#account")
    choose_files(page, {"arcs.csv": "from,to,fixed cost\nA,B,1\n"})
    shows_text(None, "[data-answer] :text('must be a number')")


def test_the_list_is_live_and_keeps_what_was_ticked(page, api):
    first = api.solved()
    page.goto("/")
    page.get_by_label("Compare job").check()
    second = api.solved(diamond(), algorithm="mip")
    expect(page.locator(".jobs .name a")).to_have_text(["Diamond", "Alpine crossing"])
    expect(page.get_by_label("Compare job").last).to_be_focused()
    expect(page.locator(".badge")).to_have_text(["Optimal", "Optimal"])
    page.get_by_label("Compare job").first.check()
    page.get_by_role("button", name="Compare").click()
    page.wait_for_url(f"**/compare?job={first['id']}&job={second['id']}")
    expect(page.locator("main .notice")).to_contain_text("separate instances")
    drawn(page, "difference")

    page.goto("/")
    page.get_by_label("Algorithm").select_option("mip")
    expect(page.locator(".jobs .name a")).to_have_text(["Diamond"])
    page.get_by_label("Result").select_option("infeasible")
    expect(page.locator(".empty")).to_contain_text("No jobs match")


def test_every_page_fits_a_phone_and_keeps_the_chosen_theme(page, api):
    job = api.solved(diamond(name="A" * 120))
    instance = f"/instances/{job['instance_id']}"
    page.set_viewport_size({"width": 360, "height": 740})
    page.goto("/new")
    page.get_by_label("Switch between light and dark").click()
    pages = ["/", "/new", "/instances", instance, f"{instance}/solve", f"{instance}/scenario", f"/jobs/{job['id']}"]
    for path in [*pages, f"/compare?job={job['id']}&job={job['id']}"]:
        page.goto(path)
        expect(page.locator("[aria-busy]")).to_have_count(0)
        assert page.evaluate("document.documentElement.scrollWidth") <= 360, path
        assert page.evaluate("getComputedStyle(document.body).colorScheme") == "dark"
