"""Start the app."""

import argparse
import runpy
import sys

from explainer.utils.paths import APP_HOME
from explainer.utils.validation import Interval, check


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--port", type=int, metavar="N", help="default: 8501 or the next free one")
    parser.add_argument("--host", default="127.0.0.1", metavar="H", help="default: 127.0.0.1")
    parser.add_argument("--no-browser", action="store_true", help="do not open a browser")
    parser.set_defaults(run=run)


def streamlit_arguments(arguments: argparse.Namespace) -> list[str]:
    """The theme and the other options come from .streamlit/config.toml beside app.py."""
    flags = ["run", str(APP_HOME / "app.py"), f"--server.address={arguments.host}"]
    if arguments.port is not None:
        check("--port", arguments.port, Interval(1, 65_535, whole=True))
        flags.append(f"--server.port={arguments.port}")
    if arguments.no_browser:
        flags.append("--server.headless=true")
    return flags


def run(arguments: argparse.Namespace) -> None:
    sys.argv = ["streamlit", *streamlit_arguments(arguments)]
    from explainer.warmup import start_warm_up  # slow to import, and other commands do not need it

    start_warm_up()
    runpy.run_module("streamlit", run_name="__main__")
