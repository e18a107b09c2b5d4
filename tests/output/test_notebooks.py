"""Objects as tables in a notebook, and a batch as a DataFrame."""

import subprocess
import sys
from xml.etree import ElementTree

import matplotlib
import pandas
import pytest

import bplane
from known import ALERT, ROOT

NAME = "<script>$x$ & y"
CUBE = bplane.build_model(
    {"name": NAME, "parts": [{"name": NAME, "shape": "cuboid", "size": [2, 2, 2]}]}
)
STUDY = {"name": NAME, "model": "cubesat-3u", "min_diameter": 0.01, "phases": [{"years": 1}]}
SUBJECTS = {
    "result": (
        lambda: bplane.collision_probability(*bplane.read_conjunctions(ALERT), CUBE),
        "Verdict",
    ),
    "model": (lambda: CUBE, "cuboid"),
    "rate": (lambda: bplane.hit_rate(CUBE, bplane.Flux([0.01], [0], [0], [0])), "0.04 a year"),
    "decay": (lambda: bplane.orbit_decay(CUBE, mass=9, altitude=300, inclination=9), "4 m²"),
    "study": (lambda: bplane.run_study(STUDY), "the mission"),
}


@pytest.mark.parametrize("kind", SUBJECTS)
def test_it_shows_itself_as_tables_in_which_names_stay_text(kind):
    make, cell = SUBJECTS[kind]
    shown = ElementTree.fromstring(make()._repr_html_())
    assert cell in [each.text for each in shown.iterfind("table//tr/*")]
    assert NAME in "".join(shown.itertext())
    assert shown.find(".//script") is None


def test_a_plot_shows_itself_as_a_picture_whatever_format_matplotlib_prefers():
    with matplotlib.rc_context({"savefig.format": "svg"}):
        assert bplane.plot_model(CUBE)._repr_png_()[1:4] == b"PNG"


def test_a_batch_is_a_tidy_data_frame(write, tmp_path):
    inputs = [ROOT / "examples" / "updates", write("broken", "broken.cdm")]
    frame = pandas.DataFrame(bplane.run_batch(inputs, "terra", output=tmp_path / "a.csv"))
    saved = pandas.read_csv(tmp_path / "a.csv")
    assert list(frame.columns) == list(saved.columns)
    assert frame["error"].notna().tolist() == [False, False, True]
    assert not frame.map(lambda cell: isinstance(cell, list | tuple | dict)).any(axis=None)
    numbers = ["pc", "sigma_major_m", "pc_ceiling", "threshold_act"]
    pandas.testing.assert_frame_equal(frame[numbers], saved[numbers], rtol=1e-12, atol=0)


def test_an_empty_batch_is_an_empty_data_frame():
    run = bplane.run_batch(ALERT, hbr=5)
    assert isinstance(next(run)["parts"], list)
    assert pandas.DataFrame(run).empty


def test_the_plugin_interface_is_there_after_a_bare_import():
    code = "import bplane; bplane.plugin.Shape, bplane.testing.check_shape"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
