"""The browser that tests drive."""

import os
import shutil
from contextlib import contextmanager

import pytest
from playwright.sync_api import sync_playwright

QUIET = ["--disable-background-networking", "--disable-component-update", "--disable-sync", "--disable-quic"]


@contextmanager
def chromium():
    names = (
        os.environ.get("LOADSLIP_CHROMIUM", ""),
        "chromium",
        "chromium-browser",
        "google-chrome",
        "msedge",
    )
    path = next(filter(None, map(shutil.which, names)), None)
    if not path:
        pytest.skip("Chromium is neither on the PATH nor named by LOADSLIP_CHROMIUM")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path, args=QUIET)
