import json
import pickle

import pytest
import sympy as sp

import symrisk as sr


def test_truth_is_refused_unless_it_is_known():
    assert sr.Verdict("proved")
    assert not sr.Verdict("refuted")
    with pytest.raises(sr.SymriskError, match="holds iff r ≤ 1"):
        bool(sr.Verdict("conditional", sp.Symbol("r") <= 1))
    for status in ("supported", "undecided"):
        with pytest.raises(sr.SymriskError, match=status):
            bool(sr.Verdict(status))


def test_a_verdict_survives_pickling_and_json():
    verdict = sr.PH().is_concave()
    assert pickle.loads(pickle.dumps(verdict)) == verdict
    assert json.loads(json.dumps(verdict.as_dict()))["condition"] == "r <= 1"


def test_names_are_forgiving_and_a_wrong_one_gets_a_hint():
    verdicts = sr.Verdicts({"no rip-off": sr.Verdict("proved")}, {"Cap": "no rip-off"})
    assert verdicts["No_Ripoff"] is verdicts["cap"]
    with pytest.raises(KeyError, match="did you mean no rip-off"):
        verdicts["rip-off"]
