import numpy as np
import pandas as pd
from playwright.sync_api import expect

from explainer import explain, read_table
from tests.browser.driver import Visitor
from tests.examples import rule_lines


def test_four_visitors_at_once_each_get_their_own_result(browser, address, tmp_path):
    """The files share one name and one shape, so that nothing but content tells them apart."""
    files = []
    for number in range(4):
        rows = np.random.default_rng(number).lognormal(3, 0.4, (4_000, 3)).round(2)
        (tmp_path / str(number)).mkdir()
        files.append(tmp_path / str(number) / "data.csv")
        columns = [f"secret{number}{letter}" for letter in "abc"]
        pd.DataFrame(rows, columns=columns).to_csv(files[-1], index=False)

    visitors = [Visitor(browser, address) for _ in files]
    for visitor in visitors:
        visitor.open()
    for visitor, file in zip(visitors, files, strict=True):  # without waiting for any answer
        visitor.main.locator("input[type=file]").set_input_files(file)

    for number, (visitor, file) in enumerate(zip(visitors, files, strict=True)):
        wanted = explain(read_table(file), 5)
        expect(visitor.main).to_contain_text("data.csv: 4,000 rows")
        expect(visitor.main).to_contain_text(wanted.headline)
        visitor.go("Segments")
        expect(visitor.main).to_contain_text(rule_lines(wanted)[0])
        page = visitor.page.content()
        assert [other for other in range(len(files)) if f"secret{other}" in page] == [number]
        visitor.context.close()
