// The whole tree in thin lines, for when only a part of it can be read.
import {svg} from "./dom.js";

const PADDING = 4;

export class Overview {
  constructor(element, onPoint, onChoose) {
    this.element = element;
    element.onpointermove = element.onpointerdown = event => onPoint(this.nodeAt(event));
    element.onclick = event => onChoose(this.nodeAt(event));
  }

  /** Leaves lie side by side, and a parent midway above its children. */
  load(story, width, height) {
    Object.assign(this, {story, places: []});
    const deepest = Math.max(1, ...story.nodes.map(node => node.depth));
    const [order, stack] = [[], [0]];
    while (stack.length) {
      order.push(stack.pop());
      stack.push(...story.nodes[order.at(-1)].children);
    }
    const pitch = (width - 2 * PADDING) / ((order.length + 1) / 2);
    let leaves = 0;
    for (const node of order.reverse()) {  // now children come first, and yes before no
      const {children: [yes, no], depth} = story.nodes[node];
      const x = yes == null ? PADDING + pitch * (leaves++ + 0.5) : (this.places[yes].x + this.places[no].x) / 2;
      this.places[node] = {x, y: PADDING + (height - 2 * PADDING) * depth / deepest};
    }
  }

  show(step, lit) {
    const {story, places} = this;
    this.existing = [...story.nodes.keys()].filter(node => story.exists(node, step));
    const lines = (nodes, name) => svg("path", {
      class: name,
      d: nodes.filter(node => node > 0).map(node => {
        const [from, to] = [places[story.nodes[node].parent], places[node]];
        return `M${from.x},${from.y}L${to.x},${to.y}`;
      }).join(""),
    });
    const way = (node, name) => (node == null ? [] : [
      lines(story.path(node), name),
      svg("circle", {class: name, cx: places[node].x, cy: places[node].y, r: 3}),
    ]);
    this.element.replaceChildren(
      lines([...story.nodes.keys()], "to-come"),
      lines(this.existing, "grown"),
      ...way(story.frames[step].node, "active"),
      ...way(lit, "lit"),
    );
  }

  nodeAt({clientX, clientY}) {
    const {left, top} = this.element.getBoundingClientRect();
    const distance = node =>
      Math.hypot(left + this.places[node].x - clientX, top + this.places[node].y - clientY);
    return this.existing.reduce((best, node) => (distance(node) < distance(best) ? node : best));
  }
}
