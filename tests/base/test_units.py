import pytest

from platoonsim.base.units import rough_duration


@pytest.mark.parametrize(
    ("seconds", "words"),
    [(0.2, "a second"), (1.4, "a second"), (1.5, "2 seconds"), (119, "119 seconds"), (7_200, "2 hours")],
)
def test_a_rough_duration_reads_as_english(seconds, words):
    assert rough_duration(seconds) == words
