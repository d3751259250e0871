"""The plane in which each frame of a story is drawn: its two features, zoomed to its cell."""

import numpy as np

from explainer.charts.plane import Axis, Plane, ranked_axes, second_axis
from explainer.teaching.playback.story import Frame, Story
from explainer.utils.arrays import Floats

# A cell that fills more of an axis than this is seen well enough, and the picture stays still.
_WIDE_ENOUGH = 0.6
_FAR_SHARE, _FAR_SLACK = 0.005, 0.1  # of the rows at each end; and of the others' range
_NARROWEST = 1e-9  # of an axis; below this, values differ only by rounding


class Views:
    """`rows` are the story's rows as they are drawn."""

    def __init__(self, story: Story, rows: Floats) -> None:
        self.story, self.rows = story, rows
        ends = (story.frames[0], story.frames[-1])
        points = np.vstack([rows, *(marker.point for frame in ends for marker in frame.markers)])
        self._extremes = np.array([points.min(axis=0), points.max(axis=0)])

    def whole(self, x: int, y: int) -> Plane:
        return Plane.over(self.story.features, self._extremes, x, y)

    def of(self, frame: Frame) -> Plane:
        story, tree = self.story, self.story.tree
        inside = np.isin(story.leaves, list(tree.walk(frame.node or 0)))
        markers = np.array([m.point for m in frame.markers]).reshape(-1, len(story.features))
        points = np.vstack([self.rows[inside], markers]) if len(markers) else self._extremes
        whole = self.whole(*self._features(frame, points, markers))
        if frame.node is None:
            return whole
        half_width = frame.random_cut.half_width if frame.random_cut else 0
        edges = points[[0, 0]]  # of the strip, which must be in view
        edges[:, tree.feature[frame.node]] = tree.threshold[frame.node] + [-half_width, half_width]
        points = np.vstack([_without_far_rows(points), markers, edges])
        return Plane(self._zoomed(whole.x, points), self._zoomed(whole.y, points))

    def _features(self, frame: Frame, points: Floats, markers: Floats) -> tuple[int, int]:
        """With more than two features, the cut's is the x axis, so the cut is drawn exactly."""
        features = self.story.features
        if len(features) <= 2:
            return 0, 1
        markers = markers if len(markers) else points
        # How far apart the markers are drawn. The median keeps one outlier from raising it.
        gaps = np.median(np.abs(markers - np.median(markers, axis=0)), axis=0)
        spread = gaps / np.maximum(np.ptp(points, axis=0), np.finfo(float).tiny)
        if frame.node is None:
            x = ranked_axes(features, spread)[0]
        else:
            x = int(self.story.tree.feature[frame.node])
        return x, second_axis(features, spread, points, x)

    def _zoomed(self, whole: Axis, points: Floats) -> Axis:
        if whole.index < 0:  # with one feature, height means nothing
            return whole
        values = points[:, whole.index]
        share = np.ptp(values) / (whole.high - whole.low)
        is_in_view = whole.low < values.min() and values.max() < whole.high
        if is_in_view and not _NARROWEST < share < _WIDE_ENOUGH:
            return whole
        return Axis.over(self.story.features, points, whole.index)


def _without_far_rows(points: Floats) -> Floats:
    """The corners of a box around the points, less the few that would make the rest a speck."""
    low, high = np.quantile(points, [_FAR_SHARE, 1 - _FAR_SHARE], axis=0)
    slack = _FAR_SLACK * (high - low)
    return np.clip([points.min(axis=0), points.max(axis=0)], low - slack, high + slack)
