import re
from itertools import permutations

import numpy as np
import pandas as pd
import pytest

from explainer import read_table
from explainer.features.matrix import prepare
from explainer.samples import SAMPLES, TEACHING_SAMPLE
from explainer.settings import Choices
from explainer.teaching.lesson import facts, leaf_counts
from explainer.teaching.lesson.example import cuts_of, running_example
from explainer.teaching.lesson.growing import growing_story
from explainer.teaching.lesson.script import steps


@pytest.fixture(scope="module")
def example():
    return running_example()


@pytest.fixture(scope="module")
def shoppers():
    """In the example's order of rows."""
    path = SAMPLES[TEACHING_SAMPLE].path
    return pd.read_csv(path).iloc[prepare(read_table(path), Choices()).rows]


def test_no_result_is_typed_into_the_script():
    for step in steps():
        words = " ".join([step.title, step.point, step.text, step.note])
        assert not re.search(r"[0-9]", words.replace("(1+δ)", "")), step.name


def test_the_tree_gives_each_center_a_leaf_at_a_low_price(example):
    assert example.tree.n_leaves == example.k
    assert example.tree.predict(example.centers).tolist() == list(range(example.k))
    assert 1 < example.price(example.tree) < 1.05


def test_each_cut_starts_at_its_cheapest_place(example):
    assert len(cuts_of(example.tree)) == example.k - 1
    for node in cuts_of(example.tree):
        places, prices = example.price_curve(example.tree, node)
        (here,) = prices[places == example.place_of(example.tree, node)]
        assert here == prices.min() == example.price(example.tree)
        assert prices.max() > 1.5


def test_the_player_asks_the_lessons_questions_in_order(example):
    story, tree = growing_story(example), example.tree
    asked = [" ".join(story.nodes[frame.node].question) for frame in story.frames[1:-1]]
    assert asked == [facts.question(example, tree, node) for node in cuts_of(tree)]
    assert story.gauges[1].values[-1] == pytest.approx(example.price(tree))


def test_the_questions_shown_are_those_that_the_tree_asks(example, shoppers):
    tree = example.tree
    for node in cuts_of(tree):
        name, threshold = facts.question(example, tree, node).split(" ≤ ")
        goes_left = example.X[:, tree.feature[node]] <= tree.threshold[node]
        assert np.array_equal(shoppers[name] <= float(threshold), goes_left)


def test_the_inequality_shown_is_the_border(example, shoppers):
    distances = np.linalg.norm(example.X[:, None] - example.centers, axis=2)
    for one, other in permutations(range(example.k), 2):
        words = facts.border(example, one, other)["inequality"]
        formula = words.replace("Visits a month", "`Visits a month`")
        nearer = shoppers.eval(formula.replace("−", "-").replace("×", "*"))
        clear = np.abs(distances[:, one] - distances[:, other]) > 0.02  # its numbers are rounded
        assert clear.mean() > 0.9
        assert np.array_equal(nearer[clear], (distances[:, one] < distances[:, other])[clear])


def test_leaves_grow_with_delta_and_stay_within_the_budget(example):
    counts = [leaf_counts.leaf_counts(delta) for delta in leaf_counts.DELTAS]
    assert counts[0].mean == example.k
    assert (np.diff([count.mean for count in counts]) > 0).all()
    assert all(count.mean <= count.allowed for count in counts)


def test_the_first_random_tree_shown_shares_a_center(example):
    run = leaf_counts.drawn_tree(leaf_counts.FIRST_DELTA, leaf_counts.first_sharing_draw())
    assert run.n_leaves == example.k + 1
