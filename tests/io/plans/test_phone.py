"""The page at a phone's width, measured in a real browser."""

import html
import json
import re
import shutil
import subprocess

import pytest

import lefs

BROWSER = next(filter(None, map(shutil.which, ["chromium", "chromium-browser"])), None)
WIDTH = 375
# A headless window cannot be so narrow, so the page is put in a frame.
FRAME = """<iframe style="width:{width}px;height:700px;border:0" srcdoc="{page}"></iframe>
<script>
addEventListener("load", () => {{
  const page = frames[0].document, chart = page.querySelector(".chart");
  chart.scrollLeft = 10000;
  const ends = selector => [...page.querySelectorAll(selector)]
    .map(each => each.getBoundingClientRect()).map(box => [box.left, box.right]);
  document.body.textContent = JSON.stringify({{
    width: page.documentElement.scrollWidth, scrolled: chart.scrollLeft,
    cells: ends("td"), names: ends(".name"),
  }});
}});
</script>"""


@pytest.fixture(scope="module", params=["line", "plant"])
def measured(request, tmp_path_factory):
    if BROWSER is None:
        pytest.skip("needs Chromium, to lay the page out")
    jobs = [f"SO-2027-{k:04} Oak dining table, extending" for k in range(12)]
    shop = lefs.Instance(
        [[60, 90]] * 12,
        jobs=jobs,
        due=480,
        details={"Customer": dict.fromkeys(jobs, "Acme" * 20)},
        unit="min",
        start="2027-03-22 06:00",
        hours="Mon-Fri 06:00-14:00",
    )
    result = lefs.solve(shop if request.param == "line" else lefs.Plant(shop, {"M2": 2}), "edd")
    folder = tmp_path_factory.mktemp("phone")
    lefs.export(result, folder / "plan.html")
    page = html.escape((folder / "plan.html").read_text(encoding="utf-8"))
    (folder / "frame.html").write_text(FRAME.format(width=WIDTH, page=page), encoding="utf-8")
    flags = "--headless", "--no-sandbox", "--disable-background-networking", "--dump-dom"
    command = [BROWSER, *flags, f"--user-data-dir={folder}", (folder / "frame.html").as_uri()]
    shown = subprocess.run(command, capture_output=True, text=True, check=True, timeout=120)
    return json.loads(re.search(r"<body>(\{.*\})", shown.stdout)[1])


def test_a_row_shows_its_order_and_its_times_together(measured):
    assert measured["width"] <= WIDTH and len(measured["cells"]) > 100
    assert all(0 <= left <= right <= WIDTH for left, right in measured["cells"])


def test_the_machines_names_stay_in_view(measured):
    assert measured["scrolled"] > 200
    assert all(0 <= left < right <= WIDTH for left, right in measured["names"])
