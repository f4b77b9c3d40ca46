"""The proof of the mapping for all data, which must find what tests miss."""

import pytest

import syncharts
from syncharts.translator.checking.symbolic.effort import Effort
from syncharts.translator.support.limits import deep_recursion
from syncharts.verification import round_trips
from syncharts.verification.legs import in_process_legs


def mapping_verdict(name, budget=400_000):
    loaded = syncharts.load(name)._loaded
    with deep_recursion():
        checker = round_trips._LegChecker(loaded, Effort(budget), None)
        checker._instants = checker._test_instants = 1  # so that the proof alone decides
        checker._covering_traces = []
        return checker.verdict("text", in_process_legs.EsterelText(loaded, loaded.modules, checker.host, v5=False))


@pytest.mark.parametrize("name", ["uart.xml", "washer.xml"])
def test_samples_with_integers_enums_and_timers(name):
    assert str(mapping_verdict(name)) == "text: proved (for all values in all reachable states)"


@pytest.mark.parametrize(
    ("name", "right", "wrong"),
    [
        ("vending.json", "?Coin", "(?Coin = 77777 ? 0 : ?Coin)"),
        ("washer.xml", "?water >= FULL", "?water >= FULL and ?water <> 233"),
    ],
)
def test_a_text_that_is_wrong_for_rare_values_is_refuted(monkeypatch, name, right, wrong):
    def edited(text, file, real=in_process_legs.text_source):
        assert right in text
        return real(text.replace(right, wrong), file)

    monkeypatch.setattr(in_process_legs, "text_source", edited)
    assert mapping_verdict(name, budget=4_000_000).status == "refuted"
