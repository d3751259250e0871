// The growing tree: as much of it as stays legible, with each cell's groups as chips.
import {candidates} from "./branches.js";
import {chip, svg, typeScale} from "./dom.js";
import {CHIP, drawGraph} from "./graph.js";
import {Overview} from "./overview.js";

const [SMALLEST, LARGEST] = [0.88, 1.25];  // of the usual size of type
const OVERVIEW_SHARE = 0.17;  // of the height
const PADDING = 3;
const MOST_KEPT = 60;  // drawings

export class TreeView {
  constructor(element, graphviz, onPoint, onChoose) {
    Object.assign(this, {element, graphviz, canvas: svg("svg")});
    element.querySelector(".drawing").replaceChildren(this.canvas);
    const nodeOf = event => event.target.closest(".node")?.dataset.node;
    const on = act => event => act(nodeOf(event) ? Number(nodeOf(event)) : null);
    this.canvas.onpointerover = on(onPoint);
    this.canvas.onclick = on(onChoose);
    element.onpointerleave = event => event.pointerType === "mouse" && onPoint(null);
    this.overview = new Overview(element.querySelector(".overview"), node => onPoint(node, true), onChoose);
  }

  load(story) {
    Object.assign(this, {story, drawings: new Map(), part: null, type: typeScale()});
    this.size = {width: this.element.clientWidth, height: this.element.clientHeight};
    this.element.style.setProperty("--overview-height", `${OVERVIEW_SHARE * this.size.height}px`);
    this.overview.load(story, this.size.width, OVERVIEW_SHARE * this.size.height);
  }

  /** The most complete part around `focus` whose type is legible. Drawings are kept for reuse. */
  partFor(step, focus = this.story.frames[step].node) {
    const {width, height} = this.size;
    const least = SMALLEST * this.type;
    let part;
    for (part of candidates(this.story, step, focus, {width: width / least, height: height / least})) {
      const key = `${part.top}:${part.open}`;
      if (!this.drawings.has(key)) {
        if (this.drawings.size > MOST_KEPT) this.drawings.clear();
        this.drawings.set(key, drawGraph(this.graphviz, this.story, part.top, new Set(part.open)));
      }
      const drawing = this.drawings.get(key);
      const room = height * (part.isWhole ? 1 : 1 - OVERVIEW_SHARE);
      const scale = Math.min(
        width / (drawing.width + 2 * PADDING),
        room / (drawing.height + 2 * PADDING),
        LARGEST * this.type,
      );
      // The point of the drawing that lies at the canvas's top left.
      const corner = {x: (drawing.width - width / scale) / 2, y: -drawing.height - PADDING};
      Object.assign(part, {...drawing, scale, room, corner});
      if (scale >= least) break;
    }
    return part;
  }

  /** Returns the part that was shown before, so that nodes can glide from their old places. */
  show(step, lit) {
    const {story, part: earlier} = this;
    const isSameStep = earlier && this.step === step;
    // Nothing may move under the pointer. But a node that is lit from elsewhere is brought in view.
    let part = isSameStep && lit && !lit.isAfar ? earlier : this.partFor(step);
    if (lit && !part.nodes.has(lit.node)) {
      part = this.partFor(step, story.isCut(lit.node, step) ? lit.node : story.nodes[lit.node].parent);
    }
    Object.assign(this, {step, part});
    this.element.classList.toggle("partial", !part.isWhole);
    if (!part.isWhole) this.overview.show(step, lit?.node);
    if (!isSameStep || part.element !== earlier.element) this.draw(step, part);
    const way = new Set(lit ? story.path(lit.node) : []);
    for (const [node, {box, edge}] of part.nodes) {
      box.classList.toggle("lit", node === lit?.node);
      edge?.classList.toggle("lit", way.has(node));
    }
    return earlier;
  }

  draw(step, part) {
    const [width, height] = [this.size.width / part.scale, part.room / part.scale];
    this.canvas.setAttribute("viewBox", `${part.corner.x} ${part.corner.y} ${width} ${height}`);
    this.canvas.replaceChildren(part.element);
    part.element.querySelectorAll(".chips, .answer, title").forEach(old => old.remove());
    for (const node of part.nodes.keys()) this.dress(node, step, part);
  }

  /** Show a node as it is at this step: absent, a cell with its chips, or a question. */
  dress(node, step, part) {
    const {story} = this;
    const {box, edge, x, y} = part.nodes.get(node);
    const {parent, children, question} = story.nodes[node];
    const active = story.frames[step].node;
    const asks = story.isCut(node, step) && part.nodes.has(children[0]);
    const kind = asks ? "asks" : !children.length ? "leaf" : story.isCut(node, step) ? "folded" : "open";
    const absent = story.exists(node, step) ? "" : "absent";
    const mark = (element, name, beat) => element.toggleAttribute(name, beat) && element.setAttribute(name, "share");
    box.dataset.node = node;
    box.setAttribute("class", `node ${kind} ${absent} ${node === active ? "active" : ""}`);
    mark(box, "data-from", parent === active);
    for (const text of box.querySelectorAll(":scope > text")) {
      text.removeAttribute("class");
      mark(text, "data-from", node === active);
    }
    if (!absent && (!asks || node === active)) {
      const chips = this.chips(node, x, y);
      mark(chips, "data-until", asks);
      box.append(chips);
    }
    if (asks) box.prepend(svg("title", {}, `${question.join(" ")}?`));
    if (!edge) return;
    edge.setAttribute("class", `edge ${absent} ${parent === active ? "active" : ""}`);
    mark(edge, "data-from", parent === active);
    if (parent === active || !part.nodes.get(parent).edge) {
      const above = part.nodes.get(parent);
      const isYes = story.nodes[parent].children[0] === node;
      const place = {x: (x + above.x) / 2 + (isYes ? -9 : 9), y: above.y + 34};
      edge.append(svg("text", {class: `answer ${isYes ? "yes" : "no"}`, ...place}, isYes ? "yes" : "no"));
    }
  }

  /** When not all fit, the shared groups come first, and a count stands for the rest. */
  chips(node, x, y) {
    const {groups, parent} = this.story.nodes[node];
    const shared = new Set(parent < 0 ? [] : this.story.shared(parent));
    const isMany = groups.length > CHIP.most;
    const shown = isMany
      ? groups.toSorted((a, b) => shared.has(b) - shared.has(a)).slice(0, CHIP.most - 2)
      : groups;
    const slots = isMany ? CHIP.most : shown.length;
    const lines = Math.ceil(slots / CHIP.perLine);
    const perLine = Math.ceil(slots / lines);
    const place = slot => [
      x + CHIP.pitch * (slot % perLine - (perLine - 1) / 2),
      y + (CHIP.pitch - 1) * (Math.floor(slot / perLine) - (lines - 1) / 2),
    ];
    const chips = shown.map((group, slot) => {
      const element = chip(this.story, group, ...place(slot), CHIP.radius);
      element.classList.toggle("shared", shared.has(group));
      return element;
    });
    const [left, top] = place(CHIP.most - 1.5);
    const rest = isMany ? svg("text", {class: "rest", x: left, y: top}, `+${groups.length - shown.length}`) : null;
    return svg("g", {class: "chips"}, ...chips, rest);
  }

  chipOf(node, group) {
    return this.part.nodes.get(node)?.box.querySelector(`.chip[data-group="${group}"]`);
  }
}
