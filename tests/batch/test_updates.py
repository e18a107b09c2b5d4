"""Which message stands for an event, in a history and in a report."""

from dataclasses import replace
from datetime import timedelta
from itertools import permutations

import pytest

import bplane
from bplane.batch import job
from conjunctions import ALERTED
from known import ALERT

FAR = replace(ALERTED.secondary, position_m=1.001 * ALERTED.secondary.position_m)


@pytest.mark.parametrize("created", [ALERTED.created, None])
def test_of_two_messages_with_one_date_the_more_urgent_counts(tmp_path, created):
    near = replace(ALERTED, created=created)
    for cases in permutations([near, replace(near, secondary=FAR)]):
        history = bplane.assess_history(list(cases), hbr=60)
        assert (history.verdict, len(history.events)) == ("act", 1)
        results = [bplane.collision_probability(case, hbr=60) for case in cases]
        bplane.write_report(results, tmp_path / "a.html")
        assert "Low risk" not in (tmp_path / "a.html").read_text("utf-8")


@pytest.mark.parametrize("designator", ["99999", "TBA", "UNK", "NULL", "UNKNOWN"])
def test_a_placeholder_does_not_make_two_objects_one(designator):
    near = replace(ALERTED, secondary=replace(ALERTED.secondary, designator=designator, name="A"))
    later = ALERTED.created + timedelta(seconds=1)
    far = replace(ALERTED, secondary=replace(FAR, designator=designator, name="B"), created=later)
    history = bplane.assess_history([near, far], hbr=60)
    assert (history.verdict, len(history.events)) == ("act", 2)


def test_a_history_exits_with_3_after_an_internal_error(cli, monkeypatch):
    monkeypatch.setattr(job.Job, "result", lambda *_: {}["key"])
    assert cli("history", ALERT, "--hbr", 20).exit_code == 3


def test_a_fleet_is_not_passed_over_for_a_mixture():
    mixture = bplane.Mixture.of_conjunctions([0.5, 0.5], [ALERTED, ALERTED])
    fleet = {"objects": {ALERTED.primary.designator: "iss"}}
    (record,) = bplane.run_batch([mixture], fleet=fleet)
    assert "a fleet cannot apply to a mixture" in record["error"]
