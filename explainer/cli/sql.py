"""Print a saved model's rules as a SELECT of all columns plus `cluster`."""

import argparse

from explainer.explanation import load
from explainer.export.added_columns import CLUSTER
from explainer.export.sql_query import DIALECTS


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", metavar="MODEL.json", help="from `explainer fit --save`")
    parser.add_argument(
        "--dialect", choices=DIALECTS, default="duckdb", help="the database; default: duckdb"
    )
    parser.add_argument(
        "--table", metavar="T", help="the table to query; default: the fitted file's name"
    )
    parser.add_argument(
        "--column", default=CLUSTER, metavar="C", help=f"the new column; default: {CLUSTER}"
    )


def run(arguments: argparse.Namespace) -> None:
    print(load(arguments.model).sql(arguments.dialect, arguments.table, arguments.column), end="")
