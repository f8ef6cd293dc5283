import json
import shutil

import pytest

from kuranet import InputError
from kuranet.report import answer
from kuranet.store.results import open_results


def test_tables_open_by_name_from_either_folder(brain):
    results = open_results(brain.folder)
    assert {"summary", "nodes", "recordings"} < set(results)
    assert results.summary is results["summary"]
    assert (results.example, results.swept, results.best_theory) == ("network", ["mean_delay"], "rotating")
    assert results.select(at={"mean_delay": 0.005}).nodes["mean_delay"].tolist() == [0.005] * 16


def test_what_is_not_there_is_named(brain, tmp_path):
    with pytest.raises(InputError, match="holds no results"):
        open_results(tmp_path)
    with pytest.raises(KeyError, match=r"no table 'claims', only .*summary"):
        brain["claims"]
    with pytest.raises(InputError, match=r"mean_delay must be one of 0.0, 0.005, not 5"):
        brain.select(at={"mean_delay": 5})


@pytest.mark.parametrize(("text", "words"), [("{", "damaged"), (json.dumps({"format_version": 99}), "newer")])
def test_an_unusable_record_is_refused(brain, tmp_path, text, words):
    folder = shutil.copytree(brain.folder, tmp_path / "copy")
    (folder / "provenance.json").write_text(text)
    with pytest.raises(InputError, match=words):
        open_results(folder)


def test_several_examples_are_answered_in_turn_but_drawn_one_at_a_time(store):
    curves = {"example": ["a", "b"], "method": "simulation", "coupling": 1.0, "r": [0.25, 0.75]}
    results = store(curves, [{"example": "a"}, {"example": "b"}])
    lines = answer(results)
    assert "r = 0.75" in " ".join(lines[lines.index("Example b:") :])
    with pytest.raises(InputError, match="choose one of a, b"):
        assert results.settings
