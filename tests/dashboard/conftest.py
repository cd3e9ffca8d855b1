from contextlib import closing

import pytest
from playwright.sync_api import expect

from app.dashboard.visitors import KEY_COOKIE
from benchmarks.browser import chromium, find_chromium

# Long enough for a solve that must first compile its kernels on a loaded machine.
PATIENCE_MILLISECONDS = 240_000


# Not for the session: while Playwright runs, its event loop keeps other tests from starting their own.
@pytest.fixture(scope="module")
def browser():
    if find_chromium() is None:
        pytest.skip("Chromium is not installed")
    expect.set_options(timeout=PATIENCE_MILLISECONDS)
    with chromium() as started:
        yield started


@pytest.fixture
def api(embedded):
    """An empty workspace."""
    with closing(embedded.workspace()) as client:
        yield client
        for job in client.get("/jobs?state=queued&state=running").json()["items"]:
            client.delete(f"/jobs/{job['id']}")


@pytest.fixture
def site(embedded):
    return embedded.server.url


@pytest.fixture
def stranger(browser, site):
    """A page that is not signed in. It must log no error, open no alert, and ask nothing of any other site."""
    faults = []
    with closing(browser.new_context(base_url=site, viewport={"width": 1280, "height": 1000})) as context:
        context.set_default_timeout(PATIENCE_MILLISECONDS)
        page = context.new_page()
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("dialog", lambda dialog: (faults.append(f"alert: {dialog.message}"), dialog.dismiss()))
        page.on("request", lambda request: request.url.startswith(site) or faults.append(request.url))
        yield page
        assert faults == []


@pytest.fixture
def page(stranger, api):
    """A page that is signed in to `api`'s workspace."""
    stranger.context.add_cookies([{"name": KEY_COOKIE, "value": api.key, "url": api.url}])
    return stranger


@pytest.fixture
def offline(browser):
    """A page that can reach no server. It must log no error, open no alert, and ask for nothing."""
    faults = []
    with closing(browser.new_context(offline=True)) as context:
        page = context.new_page()
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error.stack))
        page.on("dialog", lambda dialog: (faults.append(f"alert: {dialog.message}"), dialog.dismiss()))
        page.on("request", lambda request: request.url.startswith(("file:", "data:")) or faults.append(request.url))
        yield page
        assert faults == []
