from explainer.utils.tree_layout import tidy_layout

CHILDREN = {0: (1, 2), 1: (), 2: (3, 4), 3: (), 4: ()}


def test_tips_are_in_order_and_a_parent_is_centered_between_its_children():
    lengths, breadths = [5, 1, 7, 1, 1], [0, 10, 0, 20, 40]
    positions, breadth = tidy_layout(CHILDREN, lengths.__getitem__, breadths.__getitem__)
    assert positions == {0: (0, 20), 1: (5, 5), 2: (5, 35), 3: (12, 20), 4: (12, 50)}
    assert breadth == 70


def test_a_broad_parent_moves_its_tips_apart():
    positions, breadth = tidy_layout(CHILDREN, lambda _: 1, [0, 10, 30, 10, 10].__getitem__)
    assert [positions[tip].across for tip in (1, 3, 4)] == [5, 25, 55]
    assert breadth == 70
