"""An instance whose drawing is easy to aim at, and short ways to drive the dashboard."""

import re

import httpx


def diamond(north="North", name="Diamond"):
    """The arc `direct` crosses the middle of the drawing. It costs 100 + 10, and the way round 2 * 80 + 20."""
    places = {"West": (0, 0), "East": (4, 0), north: (2, 1), "South": (2, -1)}
    links = [("direct", "West", "East", 100), ("up", "West", north, 80), ("down", north, "East", 80)]
    return {
        "name": name,
        "nodes": [{"id": node, "x": x, "y": y} for node, (x, y) in places.items()],
        "arcs": [
            {"id": arc, "from": tail, "to": head, "fixed_cost": cost, "unit_cost": 1, "capacity": 20}
            for arc, tail, head, cost in links
        ],
        "commodities": [{"id": "coal", "origin": "West", "destination": "East", "demand": 10}],
    }


def drawn(page, figure="network"):
    """The drawing's surface, once it is painted."""
    page.locator(f"#{figure}:not([aria-busy])").wait_for()
    return page.locator(f"#{figure} .pointer")


def picture(page, figure="network"):
    """The drawing's pixels, once what was asked for has been painted."""
    drawn(page, figure)
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")
    return page.locator(f"#{figure} .picture").evaluate("(canvas) => canvas.toDataURL()")


def saved_report(page, path):
    if page.locator("#downloads").count():
        page.locator("#downloads summary").click()
    with page.expect_download() as started:
        page.get_by_role("link", name="Report").click()
    started.value.save_as(path)
    return path.as_uri()


def choose_files(page, files):
    parts = [{"name": name, "mimeType": "text/plain", "buffer": text.encode()} for name, text in files.items()]
    page.locator("#files").set_input_files(parts)


class Visit(httpx.Client):
    """A browser without scripts. Given a key, it signs in on entering."""

    def __init__(self, url, key=None):
        super().__init__(base_url=url, timeout=400, trust_env=False, verify=False)
        self.key = key

    def __enter__(self):
        super().__enter__()
        if self.key:
            assert self.submit("/sign-in", {"key": self.key}, page="/sign-in").status_code == 303
        return self

    def token(self, page="/new"):
        return re.search(r'name="csrf" value="(\w+)"', self.get(page).text)[1]

    def submit(self, action, fields=None, page="/new", **request):
        return self.post(action, data={"csrf": self.token(page), **(fields or {})}, **request)
