"""The system's Chromium, headless, with no way to any host but this one."""

import shutil
from contextlib import contextmanager

from playwright.sync_api import sync_playwright

DESKTOP = {"viewport": {"width": 1280, "height": 800}}
PHONE = {"viewport": {"width": 360, "height": 740}, "is_mobile": True, "has_touch": True}


@contextmanager
def chromium():
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    assert program, "chromium is not installed: run `make system-packages`"
    flags = ["--disable-gpu", "--disable-quic"]
    flags.append("--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1")
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=program, args=flags)
        yield browser
        browser.close()


@contextmanager
def tab(browser, **device):
    """A page. Its `complaints` are script errors, refusals by the CSP, and dialogs."""
    context = browser.new_context(**(DESKTOP | device))
    page = context.new_page()
    page.complaints = complaints = []
    page.on("pageerror", lambda error: complaints.append(str(error)))
    page.on("dialog", lambda dialog: (complaints.append(dialog.message), dialog.dismiss()))
    page.on("console", lambda line: line.type == "error" and complaints.append(line.text))
    yield page
    context.close()


def wait_for_charts(page):
    for plot in page.locator(".plot").all():
        plot.locator(".scatterlayer .trace").first.wait_for(state="attached")


def overflows(page):
    """Whether the page scrolls sideways."""
    return page.evaluate("document.documentElement.scrollWidth") > page.viewport_size["width"]
