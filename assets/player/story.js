// A story as explainer/charts/build_story.py writes it, and what follows from it at each step.
// Step 0 is the start, step s shows cut s, and the last step shows the finished tree.

export class Story {
  constructor(data) {
    Object.assign(this, data);
    this.last = this.frames.length - 1;
    for (const node of this.nodes) {  // a parent comes before its children
      node.depth = node.parent < 0 ? 0 : this.nodes[node.parent].depth + 1;
    }
  }

  isCut(node, step) {
    return (this.nodes[node].step ?? Infinity) <= step;
  }

  exists(node, step) {
    return node === 0 || this.isCut(this.nodes[node].parent, step);
  }

  /** The nodes from the root down to `node`. */
  path(node) {
    const path = [];
    for (let at = node; at >= 0; at = this.nodes[at].parent) path.unshift(at);
    return path;
  }

  /** For each node, whether it is `top` or lies below it. */
  below(top) {
    const flags = [];
    this.nodes.forEach(({parent}, node) => flags.push(node === top || Boolean(flags[parent])));
    return flags;
  }

  /** The groups that a node's cut sends to both sides. */
  shared(node) {
    const [one = [], other = []] = this.nodes[node].children.map(child => this.nodes[child].groups);
    const others = new Set(other);
    return one.filter(group => others.has(group));
  }

  /** The ends of a node's cell on one feature. */
  bounds(node, feature) {
    let [low, high] = [-Infinity, Infinity];
    for (const child of this.path(node).slice(1)) {
      const cut = this.nodes[this.nodes[child].parent];
      if (cut.feature !== feature) continue;
      if (child === cut.left) high = Math.min(high, cut.threshold);
      else low = Math.max(low, cut.threshold);
    }
    return [low, high];
  }

  /** The cell that holds a point at a step. `valueOf` gives the point's value on a feature. */
  cellOfPoint(valueOf, step) {
    let node = 0;
    while (this.isCut(node, step)) {
      const {feature, threshold, left, children} = this.nodes[node];
      node = valueOf(feature) <= threshold ? left : children.find(child => child !== left);
    }
    return node;
  }

  cellOfRow(row, step) {
    return this.path(this.leaves[row]).find(node => !this.isCut(node, step));
  }

  /** Each row's group, before the cut of `step`. */
  groupsOfRows(step) {
    const groups = [...this.firstGroups];
    for (const {randomCut} of this.frames.slice(0, step)) {
      randomCut?.separated.forEach((row, index) => { groups[row] = randomCut.newGroups[index]; });
    }
    return groups;
  }
}
