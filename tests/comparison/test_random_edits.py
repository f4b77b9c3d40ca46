from collections import Counter

from tests.campaigns.edits import faults_of
from tests.support.chart_edits import EDITS


def test_one_edit_is_one_change_in_both_directions():
    tried = Counter()
    assert [fault for seed in range(10) for fault in faults_of(seed, tried)] == []
    assert set(tried) == {edit.__name__ for edit in EDITS}
