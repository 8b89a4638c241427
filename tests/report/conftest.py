import shutil
import subprocess

import pytest

from pipeline.simulation.fastener import bending_test
from pipeline.simulation.writing import log_text
from tests.support import draw_report, evaluate, make_lab, simple_log

ODD_TEXT = "<img src=x onerror=alert(1)> $\\frac{$ & _{a} F_max #panic() *b*"
ODD_NAME = "50% #1 $x^$ & ü"


def pdf_pages(path):
    """Each page's text, with single spaces."""
    if not shutil.which("pdftotext"):
        pytest.skip("pdftotext (Poppler) is not on the PATH")
    text = subprocess.run(
        ["pdftotext", "-layout", path, "-"], capture_output=True, check=True
    ).stdout.decode()
    return [" ".join(page.split()) for page in text.split("\f")[:-1]]


@pytest.fixture(scope="session")
def odd_lab(tmp_path_factory):
    """A campaign whose every text would break something that took it for code."""
    rows = "".join(
        f"t{index},{ODD_TEXT},{value},,,a\uffffb\n"
        for index, value in enumerate([9000, 9100, 950, 9200, 9300, 9400, 1e12])
    )
    logged = f"{ODD_NAME},{ODD_TEXT},,all,=1+1,#N/A"
    files = {
        f"{ODD_NAME}.txt": simple_log(),
        "broken.txt": "<script>alert(1)</script>",
        "fasteners/a$b$/1.txt": log_text(bending_test(40)),
        "specimens.csv": f"specimen_id,series,f_max_N,exclude,exclude_reason,note\n{logged}\n{rows}",
        "campaign.toml": f"title = '{ODD_TEXT}'\ncredit = '{ODD_TEXT}'\nsimulated = true\n"
        f"[report]\nclient = '{ODD_TEXT}'\nlaboratory = '{ODD_TEXT}'\nnumber = '{ODD_TEXT}'\n",
    }
    lab = make_lab(tmp_path_factory.mktemp("odd"), files, ODD_NAME)
    evaluate(lab)
    assert draw_report(lab, ODD_NAME)[1] == []
    return lab


@pytest.fixture(scope="session")
def reported_examples(examples):
    for name in ("demo", "graz-2021"):
        assert draw_report(examples, name)[1] == []
    return examples
