"""The workbench as lab staff use it."""

import re
import socket
import subprocess
import time
from contextlib import contextmanager

import psutil
import pytest
from playwright.sync_api import expect

from flows.workbench.server import start_workbench
from pipeline import load_results
from pipeline.results.changes import read_history
from tests.support import LOADSLIP, make_lab, simple_log, write
from tests.workbench.simulated import SETTINGS, series_with_a_bad_gauge, six_gauge_log
from tests.workbench.stand_in import ServiceOfPages

pytestmark = pytest.mark.slow
expect.set_options(timeout=90_000)


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return listener.getsockname()[1]


def eventually(condition, limit_s=180):
    deadline = time.monotonic() + limit_s
    while not (found := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.2)
    return found


@contextmanager
def serving(lab, *options):
    """Yields the workbench's address."""
    output = lab.root / "output.log"
    with output.open("wb") as file:
        command = [
            *LOADSLIP,
            "serve",
            str(lab.root),
            "--port",
            str(free_port()),
            "--web-port",
            str(free_port()),
            *options,
        ]
        process = psutil.Popen(command, stdout=file, stderr=subprocess.STDOUT)
    try:
        yield eventually(
            lambda: re.search(r"Workbench: (http://[\d.:]+\d)", output.read_text(encoding="utf-8"))
        )[1]
    finally:
        children = process.children(recursive=True)
        process.terminate()
        for survivor in psutil.wait_procs([process, *children], timeout=20)[1]:
            survivor.kill()
    assert "Traceback" not in output.read_text(encoding="utf-8")


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def sign(page, reason):
    page.get_by_label("Your name").fill("lab")
    page.get_by_label("Reason").fill(reason)
    page.keyboard.press("Enter")


def mean_k_ser(lab):
    series = load_results(lab.processed / "tests").series
    return series.set_index("quantity").loc["k_ser_N_per_mm", "mean"]


def test_from_dropped_logs_to_a_correction_that_outlasts_the_night(tmp_path, tabs):
    lab, page = make_lab(tmp_path, {"campaign.toml": "# Ours\nsimulated = true\n"}), tabs()
    folder, pdf = lab.raw_data / "tests", lab.reports / "tests" / "report.pdf"
    logs = series_with_a_bad_gauge()
    with serving(lab) as address:
        page.goto(address)
        expect(page.locator(".wb-activity")).to_have_text("Watching raw_data")
        for name, text in logs.items():
            write(folder / name, text)

        press(page, "Set up")
        expect(page.locator(".wb-sparkline")).to_have_count(8)
        for number, role in enumerate(["axial", "axial", "lateral", "lateral", "rotation", "rotation"], 1):
            page.get_by_label(f"role of WA{number}").select_option(role)
        expect(page.locator("dialog")).to_contain_text("Fill in")
        page.locator("[name=l_e_mm]").fill("105")
        expect(page.locator("dialog [data-panel=force_slip] .js-line").first).to_be_attached()
        press(page, "Save")

        press(page, "Review")
        expect(page.locator("h1")).to_have_text("A/2")
        mean_before, pdf_before = mean_k_ser(lab), pdf.read_bytes()
        page.get_by_label("WA3").uncheck()
        expect(page.locator(".wb-changed", has_text="Kser")).to_contain_text(
            re.compile(r"4\d\d\d N/mm60\d\d N/mm")
        )
        expect(page.get_by_label("WA3")).to_be_focused()
        assert not (folder / "corrections.csv").exists()
        sign(page, "WA3 came loose")

        expect(page.locator("p.note", has_text="Corrected")).to_contain_text("WA3 came loose (lab,")
        assert mean_before < 5600 and mean_k_ser(lab) == pytest.approx(6000, rel=0.01)
        eventually(lambda: pdf.read_bytes() != pdf_before)
        page.get_by_role("link", name="Overview").click()
        expect(page.locator("main table", has_text="Kser").last).to_contain_text(f"{mean_k_ser(lab):.0f}")
    mean = mean_k_ser(lab)

    with serving(lab, "--cron", "* * * * *") as address:
        eventually(lambda: read_history(lab.processed / "tests")[0]["trigger"] == "nightly")
        page.goto(f"{address}/tests/record.html")
        expect(page.locator("#corrections")).to_contain_text("WA3 came loose")
        expect(page.locator(".wb-details")).to_contain_text("Last nightly run")
    results = load_results(lab.processed / "tests")
    assert mean_k_ser(lab) == mean and results.corrections.in_force.tolist() == [True]
    assert (folder / "campaign.toml").read_text(encoding="utf-8").startswith("# Ours\n")
    assert {name: (folder / name).read_text(encoding="utf-8") for name in logs} == logs


@pytest.fixture
def service(tmp_path):
    files = series_with_a_bad_gauge() | {
        "A/4.txt": six_gauge_log(wa3_gain=2, rate_hz=50),
        "campaign.toml": SETTINGS,
    }
    service = ServiceOfPages(make_lab(tmp_path, files))
    service.address = start_workbench(service, socket.create_server(("127.0.0.1", 0)))
    return service


def reviewing(tabs, service):
    page = tabs()
    page.goto(f"{service.address}/tests/")
    press(page, "Review")
    page.locator("[data-drawn]").wait_for()
    return page


def drag(page, panel, start, end):
    """Between two places, as shares of the plot's width and height."""
    area = page.locator(f"[data-panel={panel}] .nsewdrag")
    area.evaluate("element => element.scrollIntoView({ block: 'center' })")
    box = area.bounding_box()
    page.mouse.move(box["x"] + start[0] * box["width"], box["y"] + start[1] * box["height"])
    page.mouse.down()
    page.mouse.move(box["x"] + end[0] * box["width"], box["y"] + end[1] * box["height"], steps=3)
    page.mouse.up()


def test_dragging_zooming_and_the_keys(tabs, service):
    page = reviewing(tabs, service)
    pending = page.locator(".wb-pending")
    page.keyboard.press("r")
    drag(page, "force_time", (0.01, 0.5), (0.9, 0.5))
    expect(pending).to_have_text(re.compile(r"^Use to: 31\d s$"))
    page.keyboard.press("w")
    drag(page, "force_slip", (0.5, 0.8), (0.5, 0.5))
    expect(pending).to_contain_text(re.compile(r"Window from: 2\d\d\d N · Window to: 7\d\d\d N"))
    page.get_by_label("Loop").select_option("0")
    expect(pending).to_contain_text("Loop: none")
    page.get_by_label("Force offset").fill("1,500")
    page.keyboard.press("Tab")
    expect(page.get_by_role("alert")).to_contain_text("thousands mark")
    press(page, "Discard")
    expect(pending).to_be_empty()

    page.get_by_label("Window from").fill("2000")
    page.get_by_label("Window to").fill("5000")
    sign(page, "Kink")
    page.get_by_role("button", name="Take back").first.click()
    expect(pending).to_have_text("Window from: taken back · Window to: taken back")
    press(page, "Discard")
    expect(pending).to_be_empty()

    page.keyboard.press("x")
    page.keyboard.press("a")
    expect(pending).to_have_text("Exclude: all · Accepted flags: Gauges disagree")
    sign(page, "=1+1 <img src=x onerror=alert(1)>")
    expect(page.locator(".wb-history")).to_contain_text("=1+1 <img src=x onerror=alert(1)>")
    page.set_viewport_size({"width": 1000, "height": 700})
    page.wait_for_function(
        "() => document.querySelector('.wb-buttons').getBoundingClientRect().bottom"
        " <= document.querySelector('.wb-bar').offsetTop"
    )
    page.keyboard.press("n")
    expect(page.locator("h1")).to_have_text("A/4")
    page.locator("[data-drawn]").wait_for()
    samples = page.locator("[data-panel=force_time] .trace:has(.js-line) .point")
    expect(samples).to_have_count(0)
    for _ in range(2):
        drag(page, "force_time", (0.3, 0.5), (0.35, 0.5))
        page.wait_for_timeout(500)
    expect(samples.nth(30)).to_be_attached()


def test_two_tabs_and_a_file_in_excel_lose_nothing(tabs, service):
    first, second = reviewing(tabs, service), reviewing(tabs, service)
    second.get_by_label("Exclude").select_option("stiffness")
    first.get_by_label("WA3").uncheck()
    held = write(service.lab.raw_data / "tests" / "~$corrections.csv", "")
    sign(first, "Came loose")
    expect(first.locator("form .error")).to_contain_text("open in Excel")
    held.unlink()
    press(first, "Save")
    expect(first.locator(".wb-message")).to_contain_text("Saved")
    service.run()

    expect(second.get_by_role("button", name="New results: refresh")).to_be_visible()
    sign(second, "Uncertain")
    expect(second.locator("form .error")).to_contain_text("another tab")
    expect(second.locator(".wb-history")).to_contain_text("Came loose")
    press(second, "Save")
    expect(second.locator(".wb-history")).to_contain_text("Uncertain")
    second.locator("tr", has_text="Came loose").get_by_role("button", name="Take back").click()
    sign(second, "It was WA4")
    expect(second.locator(".wb-history")).to_contain_text("It was WA4")
    service.run()
    corrections = load_results(service.lab.processed / "tests").corrections
    assert corrections.reason.tolist() == ["Came loose", "Uncertain", "It was WA4"]
    assert corrections.in_force.tolist() == [False, True, False]

    write(service.lab.raw_data / "tests" / "A/2.txt", six_gauge_log(wa3_gain=2, seed=9))
    second.reload()
    confirm = second.get_by_role("button", name="The corrections still hold")
    expect(confirm).to_be_in_viewport()
    confirm.click()
    expect(second.locator(".wb-pending")).to_have_text("Exclude: stiffness")


def test_setting_up_a_log_beside_others_tells_how_to_spare_them(tabs, tmp_path):
    files = {"1.txt": simple_log(), "2.txt": six_gauge_log(), "campaign.toml": "[specimen]\nl_e_mm = 105\n"}
    page = tabs()
    page.goto(
        start_workbench(ServiceOfPages(make_lab(tmp_path, files)), socket.create_server(("127.0.0.1", 0)))
    )
    press(page, "Set up")
    press(page, "2 axial, 2 lateral, 2 rotation")
    expect(page.locator(".wb-scope .warning")).to_contain_text(re.compile("of 1 log .* into a subfolder"))
