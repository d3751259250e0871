// Where things lie in the plot, as shares of its width and height from the bottom left.

const mix = (from, to, progress) => from + (to - from) * progress;
const clamp = share => Math.min(1, Math.max(0, share));

/** One axis of a view. While `progress` is under 1, it is still on its way from `earlier`. */
export class Scale {
  constructor(story, axis, earlier = axis, progress = 1) {
    const zooms = earlier.feature === axis.feature;
    const now = (before, after) => (zooms ? mix(before, after, progress) : after);
    this.feature = axis.feature;
    this.low = now(earlier.low, axis.low);
    this.high = now(earlier.high, axis.high);
    const range = axis.layout.range.map((end, index) => now(earlier.layout.range[index], end));
    this.layout = {...axis.layout, range};
    this.rows = story.columns[axis.feature].map(value => this.share(value));
    if (!zooms && progress < 1) {  // each row travels from its place on the earlier feature
      const start = new Scale(story, earlier).rows;
      this.rows = this.rows.map((share, row) => mix(start[row], share, progress));
    }
  }

  share(value) {
    return (value - this.low) / (this.high - this.low);
  }

  value(share) {
    return mix(this.low, this.high, share);
  }

  /** The coordinate that Plotly wants, which is in the column's own units where it can be. */
  coordinate(value) {
    return mix(...this.layout.range, this.share(value));
  }

  /** The visible part of a node's cell. */
  span(story, node) {
    return story.bounds(node, this.feature).map(value => clamp(this.share(value)));
  }
}

export const isVisible = (across, up) => across >= 0 && across <= 1 && up >= 0 && up <= 1;

export const isSameView = (one, other) =>
  ["x", "y"].every(name => ["feature", "low", "high"].every(
    key => one[name][key] === other[name][key],
  ));
