"""A real browser, for the tests of web pages."""

import os
import shutil
from contextlib import contextmanager

import pytest

HOW = "these tests need Chromium: install it (on Debian, apt-get install chromium), or name it in NOMOGRAMS_BROWSER"


@contextmanager
def chromium():
    names = (os.environ.get("NOMOGRAMS_BROWSER", "chromium"), "chromium-browser", "google-chrome")
    path = next(filter(None, map(shutil.which, names)), None)
    if not path:
        (pytest.fail if os.environ.get("NOMOGRAMS_REQUIRE_BROWSER") else pytest.skip)(HOW)
    with pytest.importorskip("playwright.sync_api").sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=path)
        yield browser
        browser.close()


@contextmanager
def opened(browser, path, address="", **context):
    """The page, which must log no error and ask for nothing but itself."""
    page, troubles = browser.new_page(**{"viewport": {"width": 1400, "height": 1300}} | context), []
    page.on("console", lambda message: message.type == "error" and troubles.append(message.text))
    page.on("pageerror", lambda error: troubles.append(str(error)))
    page.on("request", lambda r: r.url.startswith((path.as_uri(), "data:", "blob:")) or troubles.append(r.url))
    page.set_default_timeout(10_000)
    try:
        page.goto(path.as_uri() + address)
        yield page
        assert troubles == []
    finally:
        page.close()
