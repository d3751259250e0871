"""The methods' answers to a learner's puzzle: on the same rows and centers, in the same budget."""

from itertools import count

from explainer.builders.divide_and_share import Run
from explainer.builders.fitting import fit_tree
from explainer.builders.options import TreeOptions
from explainer.clustering.reference import centers_reference
from explainer.teaching.playback.cuts import follow_rows
from explainer.teaching.playback.draws import DrawSequence
from explainer.teaching.playback.run_story import run_story
from explainer.teaching.playback.story import Dataset, Story
from explainer.teaching.turn.attempt import Puzzle
from explainer.tree import Tree


def fitting_draw(puzzle: Puzzle, budget: int, seed: int, first: int) -> tuple[int, Run]:
    """The first raw draw from number `first` on that keeps to the budget, as the learner must.

    The expected number of leaves is within the budget, so few draws are skipped.
    """
    draws, delta = DrawSequence(puzzle.centers, seed), budget / puzzle.k - 1
    runs = ((number, draws.run(number, delta, "wide")) for number in count(first))
    return next((number, run) for number, run in runs if run.n_leaves <= budget)


def draw_story(puzzle: Puzzle, run: Run, budget: int) -> Story:
    sheet = puzzle.sheet
    rows = Dataset(sheet.features, sheet.X, sheet.weights, puzzle.kmeans_cost)
    return run_story(follow_rows(run, rows, budget))


def rival_tree(puzzle: Puzzle, budget: int, options: TreeOptions) -> Tree:
    X, weights = puzzle.sheet.X, puzzle.sheet.weights
    return fit_tree(X, weights, centers_reference(X, puzzle.centers, weights), budget, options).tree
