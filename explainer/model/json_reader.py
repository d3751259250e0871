"""Build a model from a parsed file, checking every value."""

import math
from collections import Counter
from dataclasses import replace

import numpy as np

from explainer.features.preparation import Feature, Preparation
from explainer.features.tails import Tail
from explainer.model.json_fields import JsonValue
from explainer.model.json_readings import read_readings
from explainer.model.json_roll_up import read_roll_up
from explainer.model.record import WHOLE, Model, Outcome, Profile
from explainer.model.spellings import Spellings
from explainer.reading.columns.option_lists import SEPARATORS
from explainer.settings import AUTO, Choices, Settings
from explainer.tree import NONE, Tree
from explainer.utils.size_limits import MAX_CLUSTERS

_EXPLAINS = ("kmeans", "labels", "centers")


def read_model(document: JsonValue) -> Model:
    names = document["names"].texts()
    document["names"].require(1 <= len(names) <= MAX_CLUSTERS, f"1 to {MAX_CLUSTERS} names")
    document["explains"].require(document["explains"].text() in _EXPLAINS, " or ".join(_EXPLAINS))
    preparation = Preparation(
        _features(document["features"]),
        skip_blanks=document["skip_blanks"].flag(),
        skip_empty=document.get("skip_empty", False).flag(),
        unasked=_features(unasked) if (unasked := document.get("unasked", [])).items() else (),
    )
    both = preparation.skip_blanks and preparation.skip_empty
    document["skip_blanks"].require(not both, "false if skip_empty is true")
    roll_up = read_roll_up(document.get("roll_up", None), list(preparation.kinds))
    readings = read_readings(document.get("readings", []), preparation)
    preparation = replace(preparation, roll_up=roll_up, readings=readings)
    tree = _tree(document["nodes"], preparation, len(names))
    nodes = document["nodes"].items()
    rows = np.array([nodes[leaf]["rows"].whole(0, 10**12) for leaf in tree.leaves], dtype=float)
    weights = np.array([nodes[leaf]["weight"].number(0) for leaf in tree.leaves])
    has_rows = rows.any() and 0 < sum(weights.tolist()) < math.inf
    document["nodes"].require(has_rows, "a tree with some rows and weight")
    kept = document.get("structure_kept", None)
    return Model(
        preparation=preparation,
        tree=tree,
        names=names,
        settings=_settings(document["settings"]),
        price=math.inf if document["price"].value is None else document["price"].number(0),
        agreement=document["agreement"].number(0, 1),
        explains=document["explains"].text(),
        node_rows=tree.totals(tree.leaves, rows).astype(np.intp),
        node_weights=tree.totals(tree.leaves, weights),
        source=document["source"]["name"].text(),
        source_columns=document["source"]["columns"].texts(),
        profiles=tuple(_profile(field, len(names)) for field in document["profiles"].items()),
        spellings=_spellings(document["spellings"], preparation),
        notes=document["notes"].texts(),
        edited=document.get("edited", False).flag(),
        locks=_locks(document.get("locks", []), tree),
        colours=_colours(document.get("colours", []), len(names)),
        structure_kept=None if kept.value is None else kept.number(0, 1),
        noun=document.get("noun", preparation.noun).text(),
        outcome=_outcome(document.get("outcome", None), len(names)),
    )


def _locks(field: JsonValue, tree: Tree) -> frozenset[int]:
    locks = frozenset(item.whole(0, tree.n_nodes - 1) for item in field.items())
    field.require(not any(map(tree.is_leaf, locks)), "a list of cuts")
    return locks


def _colours(field: JsonValue, k: int) -> tuple[int, ...]:
    colours = tuple(item.whole() for item in field.items())
    field.require(len(colours) in (0, k), f"empty, or a list of {k}")
    return colours


def _settings(field: JsonValue) -> Settings:
    chosen = field["choices"]
    in_rules = chosen.get("rule_columns", None)
    choices = Choices(
        columns=None if chosen["columns"].value is None else chosen["columns"].texts(),
        scale=chosen["scale"].text(),
        missing=chosen["missing"].text(),
        weights=chosen["weights"].optional_text(),
        labels=chosen["labels"].optional_text(),
        outcome=chosen.get("outcome", None).optional_text(),
        titles=tuple(map(_title, chosen.get("titles", []).items())),
        rule_columns=None if in_rules.value is None else in_rules.texts(),
    )
    return Settings(
        k=field["k"].whole(),
        delta=field["delta"].number(0),
        method=field["method"].text(),
        effort=field["effort"].text(),
        seed=field["seed"].whole(),
        choices=choices,
        max_conditions=field.get("max_conditions", AUTO).value,  # Settings checks these two
        min_segment=field.get("min_segment", AUTO).value,
        plain=field.get("plain", True).flag(),
    )


def _title(field: JsonValue) -> tuple[str, str]:
    column, title = field.items(2)
    return column.text(), title.text()


def _features(field: JsonValue) -> tuple[Feature, ...]:
    features = tuple(
        Feature(
            column=item["column"].text(),
            category=item["category"].optional_text(),
            fill=item["fill"].number(),
            has_blanks=item["has_blanks"].flag(),
            shift=item["shift"].number(),
            scale=item["scale"].positive(),
            pivot=item["pivot"].number(),
            unit=None if item["unit"].value is None else item["unit"].positive(),
            low_tail=_tail(item.get("low_tail", None)),
            high_tail=_tail(item.get("high_tail", None)),
            rare=item.get("rare", False).flag(),
            order=item.get("order", []).texts(),
            yes_no=item.get("yes_no", False).flag(),
            separator=item.get("separator", None).optional_text(),
            title=item.get("title", None).optional_text(),
            clustered=item.get("clustered", True).flag(),
            duration=item.get("duration", False).flag(),
        )
        for item in field.items()
    )
    field.require(features, "a list that is not empty")
    for item, feature in zip(field.items(), features, strict=True):
        _check_encoding(item, feature)
        if feature.low_tail and feature.high_tail:
            in_order = feature.low_tail.start <= feature.high_tail.start
            item["low_tail"].require(in_order, "below the high tail")
    uses = Counter(feature.column for feature in features)
    distinct = len({(f.column, f.category) for f in features}) == len(features)
    unmixed = all(uses[f.column] == 1 for f in features if f.category is None or f.is_tick_box)
    unmixed &= len({(f.column, f.yes_no, f.separator) for f in features}) == len(uses)
    field.require(
        distinct and unmixed, "a list with one item per number column and one per category"
    )
    return features


def _tail(field: JsonValue) -> Tail | None:
    return None if field.value is None else Tail(field["start"].number(), field["unit"].positive())


def _check_encoding(item: JsonValue, feature: Feature) -> None:
    if order := feature.order:
        item["order"].require(len(set(map(str.casefold, order))) == len(order), "without repeats")
        item.require(feature.category is None and not feature.yes_no, "ordered and nothing else")
    if feature.duration:
        item.require(feature.is_number and not feature.yes_no, "a duration and nothing else")
    if feature.separator is not None:
        item["separator"].require(feature.separator in SEPARATORS, f"one of {' '.join(SEPARATORS)}")
        item.require(feature.category is not None and feature.yes_no, "a tick, as it has options")


def _spellings(field: JsonValue, preparation: Preparation) -> Spellings:
    spellings: Spellings = {}
    for item in field.items():
        column, text = item["column"].text(), item["text"].text()
        category, known = item["category"].optional_text(), preparation.categories(column)
        valid = known and text not in known and category in (None, *known)
        item.require(valid, "another spelling of a known category, or of a blank")
        spellings.setdefault(column, {})[text] = category
    return spellings


def _tree(field: JsonValue, preparation: Preparation, k: int) -> Tree:
    nodes = field.items()
    feature, left, right, cluster = np.full((4, len(nodes)), NONE, dtype=np.intp)
    threshold = np.zeros(len(nodes))
    for index, node in enumerate(nodes):
        if isinstance(node.value, dict) and "segment" in node.value:
            cluster[index] = node["segment"].whole(1, k) - 1
            continue
        feature[index] = node["feature"].whole(0, len(preparation.features) - 1)
        threshold[index] = node["threshold"].number()
        left[index] = node["left"].whole(index + 1, len(nodes) - 1)
        right[index] = node["right"].whole(index + 1, len(nodes) - 1)
    children = np.sort(np.append(left[left != NONE], right[right != NONE]))
    one_tree = nodes and np.array_equal(children, np.arange(1, len(nodes)))
    field.require(one_tree, "a tree, in which each node but the first has one parent")
    field.require(len(set(cluster) - {NONE}) == k, "a tree with a leaf for each name")
    tree = Tree(feature, threshold, left, right, cluster)
    for index in np.flatnonzero(left != NONE).tolist():
        nodes[index].require(_cuts_its_cell(tree, index, preparation), "a cut that splits its rows")
    return tree


def _cuts_its_cell(tree: Tree, node: int, preparation: Preparation) -> bool:
    """A cut that sends all possible rows to one side cannot be written as a rule."""
    box, index = tree.box(node), int(tree.feature[node])
    feature = preparation.features[index]
    low, high = box.get(index, (-math.inf, math.inf))
    if feature.order:
        low, cut, high = np.floor([max(low, 0), tree.threshold[node], high])
        return bool(low < cut < min(high, len(feature.order)))
    if feature.yes_no:
        return index not in box and 0 <= tree.threshold[node] < 1
    if feature.is_number:
        return bool(low < tree.threshold[node] < high)
    settled = {preparation.features[i].column for i, (low, _) in box.items() if low > -math.inf}
    return index not in box and feature.column not in settled and 0 <= tree.threshold[node] < 1


def _profile(field: JsonValue, k: int) -> Profile:
    p_values = field.get("p_values", None)
    return Profile(
        column=field["column"].text(),
        category=field["category"].optional_text(),
        clustered=field["clustered"].flag(),
        means=field["means"].numbers_or_nulls(k + 1),
        spread=field["spread"].number(0),
        order=field.get("order", []).texts(),
        yes_no=field.get("yes_no", False).flag(),
        separator=field.get("separator", None).optional_text(),
        title=field.get("title", None).optional_text(),
        duration=field.get("duration", False).flag(),
        p_values=None if p_values.value is None else p_values.numbers_or_nulls(k),
    )


def _outcome(field: JsonValue, k: int) -> Outcome | None:
    if field.value is None:
        return None
    profile = _profile(field["profile"], k)
    low, high, shares = (field[name].numbers_or_nulls(k + 1) for name in ("low", "high", "shares"))
    rows = np.array([item.whole(0, 10**12) for item in field["rows"].items(k + 1)], dtype=np.intp)
    is_known = rows[WHOLE] and np.array_equal(np.isfinite(profile.means), rows > 0)
    field.require(is_known, "an outcome with a mean wherever it has rows")
    has_shares = np.isfinite(shares).all() and profile.means[WHOLE] != 0
    field["shares"].require(has_shares or np.isnan(shares).all(), "all null, or shares of a total")
    return Outcome(profile, low, high, shares, rows)
