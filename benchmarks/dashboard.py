"""The dashboard's targets, in Chromium against a server that this starts on loopback.

    python -m benchmarks.dashboard --data DATA

Each page is opened with an empty browser cache, and timed until it shows all that it has. The first opening of the
job also pays for the layout of its network. Exits with 1 if a target is missed. Run `netwright warmup` first.
"""

import argparse
import statistics
import tempfile
import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from pathlib import Path

import httpx
from playwright.sync_api import Browser, Page
from sqlalchemy import insert, select

from app.database.columns import new_id
from app.database.connection import Database
from app.database.tables import Job
from app.settings import Settings
from benchmarks.browser import chromium
from benchmarks.service import report
from benchmarks.stack import Server

TARGET_SECONDS = 2
JOBS = 10_000
OPENINGS = 3
LARGE = "large/large-200-12000-10000*.json"
STUDY = "distribution/distribution-12-100-3000-*"
GROWTH = "periods/growth10-*"
PANNED_FRAMES = 120
_CHOOSING_EACH = """async (buttons) => {
  const frame = () => new Promise(requestAnimationFrame);
  const times = [];
  for (const button of buttons.reverse()) {
    const started = performance.now();
    button.click();
    while (document.querySelector("#network .caption").textContent !== button.value) await frame();
    await frame().then(frame);
    times.push((performance.now() - started) / 1000);
  }
  return times;
}"""


def solved_job(url: str, instance: Path, seed: int = 0) -> str:
    """Stopped at its first design, which opens the most arcs and so is the most work to draw."""
    with httpx.Client(base_url=f"{url}/api/v1", timeout=400, trust_env=False) as api:
        stored = api.post("/instances", files={"file": (instance.name, instance.read_bytes())}).raise_for_status()
        request = {"instance_id": stored.json()["id"], "time_limit": 300, "seed": seed}
        job = api.post("/jobs", json=request).raise_for_status().json()
        address = f"/jobs/{job['id']}"
        while job["objective"] is None:
            if job["finished_at"]:
                raise SystemExit(f"The job {job['state']} with no design to draw. {job['error'] or ''}")
            job = api.get(f"{address}?wait=1").raise_for_status().json()
        api.post(f"{address}/stop").raise_for_status()
        api.get(f"{address}?wait=60").raise_for_status()
    return job["id"]


def multiply(home: Path, job_id: str) -> None:
    """Fills the list with copies of an ended job's row."""
    settings = Settings(home=home, database_url=None, broker_url=None)
    with closing(Database(settings)) as database, database.transaction() as session:
        table = Job.metadata.tables[Job.__tablename__]
        row = session.execute(select(table).where(Job.id == job_id)).mappings().one()
        session.execute(insert(table), [{**row, "id": new_id()} for _ in range(JOBS - 1)])


def await_job_page(page: Page) -> None:
    for shown in ("#network:not([aria-busy]) .legend >> text=/shows? flow/", "#tables td", "#breakdown", "#chart svg"):
        page.locator(shown).first.wait_for()
    await_paint(page)


def await_comparison(page: Page) -> None:
    for shown in ("#side-0:not([aria-busy])", "#side-1:not([aria-busy])", "#difference:not([aria-busy])", "#costs"):
        page.locator(shown).wait_for()
    await_paint(page)


def await_paint(page: Page) -> None:
    # Two frames, so that the design has been painted and not only asked for.
    page.evaluate("new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done)))")


def await_list(page: Page) -> None:
    page.locator(".jobs tbody tr").first.wait_for()
    page.get_by_role("link", name="Older").wait_for()


def measure(
    browser: Browser, what: str, url: str, await_usable: Callable[[Page], None], target: float = TARGET_SECONDS
) -> bool:
    times = []
    for _ in range(OPENINGS):
        with closing(browser.new_context(viewport={"width": 1360, "height": 900})) as context:
            page = context.new_page()
            # A new profile keeps Chromium busy for a moment, which is no part of opening a page.
            page.wait_for_timeout(1000)
            started = time.perf_counter()
            page.goto(url)
            await_usable(page)
            times.append(time.perf_counter() - started)
    seen = f"first {times[0]:.2f} s, median {statistics.median(times):.2f} s, max {max(times):.2f} s of {OPENINGS}"
    return report(f"{what}, usable within {target} s", seen, max(times) < target)


def measure_panning(browser: Browser, url: str) -> bool:
    """The map is dragged a little in every frame."""
    with closing(browser.new_context(viewport={"width": 1360, "height": 900})) as context:
        page = context.new_page()
        page.goto(url)
        await_job_page(page)
        page.get_by_role("button", name="Zoom in").click()
        page.locator("#network .pointer").hover()
        page.mouse.down()
        started = time.perf_counter()
        for frame in range(PANNED_FRAMES):
            page.mouse.move(400 + 2 * frame, 500 + frame % 20)
        await_paint(page)
        rate = PANNED_FRAMES / (time.perf_counter() - started)
    return report("the 3,000-customer map pans at 30 frames a second", f"{rate:.0f}", rate >= 30)


def measure_periods(browser: Browser, url: str) -> bool:
    """Each period in turn, once the page has been looked at for a moment."""
    with closing(browser.new_context(viewport={"width": 1360, "height": 900})) as context:
        page = context.new_page()
        page.goto(url)
        await_job_page(page)
        page.wait_for_load_state("networkidle")
        times = page.locator(".steps button").evaluate_all(_CHOOSING_EACH)
    seen = f"median {statistics.median(times):.2f} s, max {max(times):.2f} s of {len(times)}"
    return report("another period is shown within 0.2 s", seen, max(times) < 0.2)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--data", type=Path, required=True, help=f"the folder of instances, which holds {LARGE}")
    given = parser.parse_args()
    instance, study, growth = (next(given.data.glob(pattern), None) for pattern in (LARGE, STUDY, GROWTH))
    if instance is None or study is None or growth is None:
        parser.error(f"{given.data} must hold {LARGE}, {STUDY} and {GROWTH}")
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix="netwright-benchmark-")))
        server = Server(folder, {})
        stack.callback(server.stop)
        job_id, other_id = (solved_job(server.url, instance, seed) for seed in (0, 1))
        study_url = f"{server.url}/jobs/{solved_job(server.url, study)}"
        growth_url = f"{server.url}/jobs/{solved_job(server.url, growth)}"
        comparison = f"{server.url}/compare?job={job_id}&job={other_id}"
        multiply(folder / "home", job_id)
        browser, listed = stack.enter_context(chromium()), f"a list of {JOBS:,} jobs"
        met = [
            measure(browser, listed, server.url, await_list),
            measure(browser, f"{listed}, filtered", f"{server.url}/?state=stopped&algorithm=auto", await_list),
            measure(browser, "the job page of 12,000 arcs", f"{server.url}/jobs/{job_id}", await_job_page),
            measure(browser, "the job page of 3,000 customers", study_url, await_job_page, 1.5),
            measure_panning(browser, study_url),
            measure(browser, "the job page of 600 customers over 10 years", growth_url, await_job_page, 1.5),
            measure_periods(browser, growth_url),
            measure(browser, "two jobs of 10,000 commodities compared", comparison, await_comparison),
        ]
    return 0 if all(met) else 1


if __name__ == "__main__":
    raise SystemExit(main())
