import json
import os
import re
import shutil
import subprocess
from base64 import b64decode
from html import unescape

import numpy as np
import pandas as pd
import pytest
from defusedxml.ElementTree import fromstring

from kuranet.report import answer, write_report
from project import opening_of

BROWSER = next(filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None)
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking"
    " --disable-component-update --disable-sync --allow-file-access-from-files"
)
# The report allows no script, so a page around it does the measuring.
FRAMES = """<iframe src="report.html" width="360"></iframe><iframe src="report.html" width="1200"></iframe>
<script>onload = () => document.body.textContent = JSON.stringify([0, 1].map(index => {
  const page = frames[index].document, root = page.documentElement;
  const hidden = page.querySelector("details table"), first = page.images[0].getBoundingClientRect();
  const visible = [hidden.checkVisibility()];
  hidden.closest("details").querySelector("summary").click();
  return {overflow: root.scrollWidth - root.clientWidth, visible: [...visible, hidden.checkVisibility()],
    drawn: [...page.images].map(image => image.naturalWidth > 0), title: page.querySelector("h1").textContent,
    onFirstScreen: first.bottom <= 740 && first.width >= 300,
    active: page.querySelectorAll("script, i, a").length};
}))</script>"""


@pytest.fixture(scope="module")
def page(brain, tmp_path_factory):
    path = tmp_path_factory.mktemp("page") / "report.html"
    write_report(brain, path)
    return path


def test_the_page_has_the_answer_and_the_command(brain, page):
    text = unescape(re.sub("</?sub>", lambda tag: "_" * (tag[0] == "<sub>"), page.read_text()))
    assert all(paragraph in text for paragraph in answer(brain))
    assert opening_of(page.parent).splitlines() == answer(brain, short=True)
    assert "<pre>kuranet analyze 'a<b.csv' --out study</pre>" in re.sub("</?span>", "", text)


def test_names_stay_text_in_the_page_and_in_its_pictures(page):
    text = page.read_text()
    assert not re.search(r"<script|<img src=x|<i>|<b>from|[\x00-\x09\x0b-\x1f]", text)
    pictures = [fromstring(b64decode(data)) for data in re.findall(r'base64,([^"]*)', text)]
    for labels in (" ".join(pictures[index].itertext()) for index in (-3, -1)):
        assert all(name in labels for name in ("<script>", r"$\bad{$", r"bell\x07", "_脳&"))


def test_a_large_network_gives_a_small_page(store, tmp_path):
    k, rates = np.linspace(0, 3, 10), np.random.default_rng(0).normal(size=20_000)
    nodes = pd.DataFrame({"coupling": k}).merge(pd.DataFrame({"natural_frequency": rates}), how="cross")
    nodes = nodes.assign(
        method="simulation", mean_frequency=nodes["natural_frequency"] / (1 + nodes["coupling"])
    )
    results = store({"method": "simulation", "coupling": k, "r": k / 3}, [{"nodes": 20_000}], nodes=nodes)
    write_report(results, tmp_path / "report.html")
    assert "Of 20,000 nodes, 200" in (text := (tmp_path / "report.html").read_text())
    assert len(text) < 300_000


@pytest.mark.skipif(not BROWSER and os.environ.get("KURANET_REQUIRE_BROWSER") != "1", reason="needs Chromium")
def test_a_browser_shows_the_page_wide_and_narrow(page, tmp_path):
    assert BROWSER, "KURANET_REQUIRE_BROWSER is set, but there is no Chromium on PATH"
    (frames := page.with_name("frames.html")).write_text(FRAMES)
    as_root = hasattr(os, "geteuid") and os.geteuid() == 0
    flags = [*FLAGS.split(), f"--user-data-dir={tmp_path}", *["--no-sandbox"] * as_root]
    shown = subprocess.run(
        [BROWSER, *flags, "--dump-dom", frames.as_uri()],
        capture_output=True,
        text=True,
        timeout=180,
        check=True,
    )
    expected = {"overflow": 0, "visible": [False, True], "drawn": [True] * 11, "active": 0}
    expected["onFirstScreen"] = True
    found = json.loads(unescape(re.search("<body>(.*)</body>", shown.stdout)[1]))
    assert found == [expected | {"title": "Synchronization on <img src=x>.csv"}] * 2
