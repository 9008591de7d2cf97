import pytest
from figures.reading import texts

import imnb

pytestmark = pytest.mark.filterwarnings("error::UserWarning")


@pytest.mark.parametrize("label", ["$a_$", r"\$x$", "<b>x</b>", "_hidden", "Zoë", ("a", 1)])
def test_labels_stay_text(label):
    result = imnb.maximize([(label, "b", 1.0), ("b", "c", 0.5)], 1)
    assert str(label) in texts(result.plot.seeds()) and str(label) in texts(result.plot.gains())


@pytest.mark.parametrize("label", ["東京", "🦉\u0378", "two\nlines\x00", "x" * 5000])
def test_any_label_draws_without_a_warning(label):
    result = imnb.maximize([(label, "b", 1.0)], 1)
    assert max(map(len, texts(result.plot.seeds()) + texts(result.plot.gains()))) < 80
