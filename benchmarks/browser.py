"""Headless Chromium, for the dashboard's tests and benchmark."""

import os
import shutil
from collections.abc import Iterator
from contextlib import closing, contextmanager

from playwright.sync_api import Browser, sync_playwright

_QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]


def find_chromium() -> str | None:
    """NETWRIGHT_CHROMIUM, or the one on the PATH."""
    names = (os.environ.get("NETWRIGHT_CHROMIUM"), "chromium", "chromium-browser", "google-chrome")
    return next(filter(None, (shutil.which(name) for name in names if name)), None)


@contextmanager
def chromium() -> Iterator[Browser]:
    if (program := find_chromium()) is None:
        raise FileNotFoundError("Chromium is not on the PATH; name it in NETWRIGHT_CHROMIUM")
    with sync_playwright() as driver, closing(driver.chromium.launch(executable_path=program, args=_QUIET)) as browser:
        yield browser
