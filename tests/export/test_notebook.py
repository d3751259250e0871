from html import unescape
from xml.etree import ElementTree

import numpy as np
import pandas as pd
import sklearn

from explainer import explain
from explainer.describe.trust import fitted_trust
from tests.examples import awkward


def test_a_notebook_shows_each_segment_and_users_text_stays_text():
    result = awkward().rename({1: "<img src=x> & $5 to $9"})
    html = result._repr_html_()
    view = ElementTree.fromstring(html.replace("<br>", "<br/>"))
    assert [row.find("td/b").text for row in view.find("table/tbody")] == [
        f"{number}. {name}" for number, name in enumerate(result.names, 1)
    ]
    assert result.headline in unescape(html)
    assert {"img", "script", "style"}.isdisjoint(element.tag for element in view.iter())
    assert "mathjax_ignore" in view.get("class")


def test_a_notebooks_pandas_output_setting_changes_no_trust_figure():
    wide = pd.DataFrame(np.random.default_rng(0).normal(size=(30, 41)))
    result = explain(wide, 2, method="cart")
    with sklearn.config_context(transform_output="pandas"):
        found = fitted_trust(result)
    assert found.stability.tolist() == fitted_trust(result).stability.tolist()
