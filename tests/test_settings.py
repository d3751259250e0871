import numpy as np
import pandas as pd
import pytest

from explainer import ExplainableKMeans, divide_and_share, explain
from explainer.errors import InputError

FRAME = pd.DataFrame({"x": np.arange(20) / 3})


def refusal(call):
    with pytest.raises(InputError) as error:
        call()
    return str(error.value)


@pytest.mark.parametrize("name", ["method", "effort"])
@pytest.mark.parametrize("value", ["best", 3, None, ["search"]])
def test_explain_and_the_estimator_refuse_a_choice_in_the_same_words(name, value):
    message = refusal(lambda: explain(FRAME, 2, **{name: value}))
    assert message.startswith(f"{name} must be one of '")
    assert message == refusal(lambda: ExplainableKMeans(2, **{name: value}).fit(FRAME))


@pytest.mark.parametrize("delta", [-0.1, np.nan, np.inf, "0.5", None, [0.5]])
def test_every_entry_point_refuses_the_same_deltas(delta):
    for call in (
        lambda: explain(FRAME, 2, delta),
        lambda: ExplainableKMeans(2, delta=delta).fit(FRAME),
        lambda: divide_and_share(FRAME, delta),
    ):
        assert refusal(call).startswith("delta must be a number")


@pytest.mark.parametrize("k", [0, -1, 2.0, "2", None, np.nan])
def test_explain_and_the_estimator_refuse_the_same_counts(k):
    assert "k must be a whole number" in refusal(lambda: explain(FRAME, k))
    assert "n_clusters must be a whole number" in refusal(lambda: ExplainableKMeans(k).fit(FRAME))
