import os
import subprocess
import sys
import zipfile

from playwright.sync_api import expect

from explainer.utils.paths import APP_HOME
from tests.browser.driver import PATIENCE_MS, Visitor, running_app


def test_the_wheel_works_from_a_read_only_folder_with_nothing_compiled(browser, tmp_path):
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path]
    subprocess.run(build, cwd=APP_HOME, check=True, capture_output=True)
    site = tmp_path / "site"
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(site)
    # Root ignores permissions, so block each cache folder with a file of the same name.
    for folder in [path for path in site.rglob("*") if path.is_dir()]:
        (folder / "__pycache__").touch()
    (blocked := tmp_path / "blocked").touch()
    before = set(site.rglob("*"))
    environment = os.environ | {"PYTHONPATH": site, "XDG_CACHE_HOME": blocked}
    environment.pop("NUMBA_CACHE_DIR", None)
    (site / "explainer/_app/assets/samples/shoppers.csv").write_text(
        "only in the wheel\n" + "".join(f"{1.1**n:.3f}\n" for n in range(40))
    )

    with running_app(cwd=tmp_path, env=environment) as (address, _):
        visitor = Visitor(browser, address)
        visitor.open("data")
        expect(visitor.main).to_contain_text("shoppers.csv: 40 rows")
        expect(visitor.main).to_contain_text("structure that k-means finds")
        # Compiling takes a minute on a free core, and several on a busy one.
        notices = visitor.sidebar.get_by_test_id("stAlert")
        expect(notices).to_contain_text("being compiled")
        expect(notices).to_have_count(0, timeout=5 * PATIENCE_MS)
        for title in ("Segments", "Compare", "Share", "Build"):
            visitor.go(title)
        play = visitor.page.get_by_role("button", name="Play")
        expect(play).to_have_css("background-color", "rgb(0, 114, 178)")  # the wheel has the theme
        visitor.context.close()
    assert set(site.rglob("*")) == before
