"""`python -m explainer` is the `explainer` command."""

from explainer.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
