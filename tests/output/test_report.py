"""The HTML report, as a browser shows it."""

import html
import os
import re
import subprocess
from dataclasses import replace

import numpy as np
import pytest

import bplane
import samples
from conjunctions import ALERTED
from known import ALERT, REFERENCE, chromium_path

NAME = "<script>document.title='run'</script> $x^$ [red]"
BOX = REFERENCE / "models" / "box.yaml"
# Run in a page round the report, for the report's own policy forbids any script but its own.
PROBE = """<iframe src="report.html" width="400" onload="
  const page = this.contentDocument;
  const names = () => [...page.querySelectorAll('.sortable tbody a')].map(a => a.hash).join('');
  const before = names();
  page.querySelectorAll('.sortable button')[2].click();
  document.body.textContent = [page.title, before, names(),
    [...page.images].every(i => i.naturalWidth > 0),
    page.documentElement.scrollWidth <= 400, page.querySelector('h2').textContent].join('|');
"></iframe>"""


def text_of(path):
    return html.unescape(re.sub(r"<[^>]*>", " ", path.read_text("utf-8")))


@pytest.fixture
def report(cli, write, tmp_path):
    messages = [
        samples.alert(OBJECT_NAME=NAME, CR_R=1e4, CREATION_DATE="2027-03-12T00:00:00"),
        samples.alert(OBJECT_NAME=NAME, CR_R=5e3),
        samples.alert(OBJECT_DESIGNATOR=7),
    ]
    run = cli(
        "pc",
        write("".join(messages)),
        "--model",
        BOX,
        "--report",
        tmp_path / "report.html",
        "--thresholds",
        "1e-6,5e-7",
    )
    assert NAME in run.stdout
    return tmp_path / "report.html"


def test_a_report_holds_all_that_it_should_and_needs_no_network(report):
    text = text_of(report)
    order = [
        "1 to act on",
        "Act: Pc",
        "times larger",
        "Trend",
        "Burn, to bring",
        "Change of attitude",
        "Safe distance",
        "Assumed",
    ]
    assert sorted(order, key=text.index) == order
    assert NAME in text
    assert not re.search(r"""(src|href)=["'](?!data:|#)|url\(|@import""", report.read_text("utf-8"))


@pytest.mark.slow
def test_a_report_in_chromium(report, write, tmp_path):
    browser = chromium_path()
    flags = ["--headless", "--disable-gpu", "--disable-background-networking", "--no-first-run"]
    flags += ["--disable-component-update", "--allow-file-access-from-files", "--dump-dom"]
    flags += ["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0)
    command = [
        browser,
        *flags,
        f"--user-data-dir={tmp_path / 'profile'}",
        write(PROBE, "probe.html").as_uri(),
    ]
    shown = html.unescape(
        subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120).stdout
    )
    assert f"Conjunctions|#s1#s2|#s2#s1|true|true|ISS and {NAME}" in shown


@pytest.mark.parametrize(
    ("thresholds", "verdict"),
    [((1e-2, 1e-3), "Low risk"), ((1e-2, 1e-5), "Watch"), ((1e-5,), "Act")],
)
def test_the_verdict(tmp_path, thresholds, verdict):
    result = bplane.collision_probability(*bplane.read_conjunctions(ALERT), hbr=20)
    bplane.write_report(result, tmp_path / "a.html", thresholds=thresholds)
    assert f"{verdict}: Pc" in text_of(tmp_path / "a.html")


def test_an_object_with_no_covariance_is_never_of_low_risk(tmp_path):
    blind = replace(ALERTED, secondary=replace(ALERTED.secondary, covariance_rtn=np.zeros((6, 6))))
    bplane.write_report(bplane.collision_probability(blind, hbr=1), tmp_path / "a.html")
    assert "Unknown: Pc" in text_of(tmp_path / "a.html")
    assert "is all zeros" in text_of(tmp_path / "a.html")


def test_names_stay_text_in_the_reports_and_plots_of_rates_and_studies(cli, write, tmp_path):
    model = write(
        f'name: "{NAME}"\nparts: [{{name: "{NAME[-11:]}", shape: sphere, radius: 1}}]', "m.yaml"
    )
    flux = write(samples.table(True), "f.csv")
    phases = 'phases: [{name: "$x^$", years: 1}]'
    study = write(f'name: "{NAME}"\nmodel: m.yaml\nflux: f.csv\nlimit: 1e-3\n{phases}')
    for command in (["rate", "--model", model, "--flux", flux], ["study", study]):
        assert (
            NAME
            in cli(*command, "--report", tmp_path / "a.html", "--plot", tmp_path / "a.svg").stdout
        )
        assert NAME in text_of(tmp_path / "a.html")
        assert (tmp_path / "a.html").read_text("utf-8").count("<script>") == 1
