// The scatter plot: it draws a step, glides from one view to the next, and says what is pointed at.
import {Charts} from "./charts.js";
import {svg, typeScale} from "./dom.js";
import {figure} from "./figure.js";
import {marks, pixel} from "./marks.js";
import {Scale, isSameView, isVisible} from "./projection.js";

const MARGIN = {l: 5.4, r: 0.6, t: 0.4, b: 3.3};  // in units of the type's size
const REACH = 30;  // pixels, from the pointer to a row

export class Plot {
  constructor(element, Plotly, onPoint) {
    Object.assign(this, {element, charts: new Charts(element.querySelector(".charts"), Plotly)});
    this.layers = {
      below: element.querySelector(".marks-below"),
      above: element.querySelector(".marks-above"),
    };
    element.onpointermove = element.onpointerdown = event => onPoint(this.cellAt(event));
    element.onpointerleave = event => event.pointerType === "mouse" && onPoint(null);
  }

  /** Read the size and the theme. Fixed margins keep the plot still, and Plotly draws it once. */
  load(story) {
    Object.assign(this, {story, view: null});
    this.charts.forget();
    const {clientWidth: width, clientHeight: height} = this.element;
    const {color, fontFamily} = getComputedStyle(this.element);
    const size = 13 * typeScale();
    const margin = Object.fromEntries(
      Object.entries(MARGIN).map(([side, room]) => [side, Math.round(room * size)]),
    );
    this.look = {width, height, margin, font: {color, family: fontFamily, size}};
    this.size = {width: width - margin.l - margin.r, height: height - margin.t - margin.b, type: size};
  }

  /** Returns the milliseconds until the picture is at rest. */
  show(step, lit, glideTime = 0) {
    const view = this.viewOf(step, lit);
    const earlier = this.view ?? view;
    Object.assign(this, {step, lit, view, area: {...this.size, ...this.scales(view)}});
    cancelAnimationFrame(this.nextFrame);
    this.drawMarks();
    const settle = () => this.charts.show(...this.drawing(step, lit));
    if (!glideTime || isSameView(earlier, view)) {
      settle();
      return 0;
    }
    let start;
    const glide = now => {
      const time = (now - (start ??= now)) / glideTime;
      if (time >= 1) return settle();
      const scales = this.scales(view, earlier, time * time * (3 - 2 * time));
      if (time > 0) this.charts.flash(figure(this.story, step, null, scales, this.look));
      this.nextFrame = requestAnimationFrame(glide);
    };
    this.nextFrame = requestAnimationFrame(glide);
    return glideTime;
  }

  prepare(step) {
    this.charts.prepare(...this.drawing(step, null));
  }

  /** A name for a picture, and a function that makes its figure. */
  drawing(step, lit) {
    const makeFigure = () =>
      figure(this.story, step, lit?.node, this.scales(this.viewOf(step, lit)), this.look);
    return [JSON.stringify([step, lit]), makeFigure];
  }

  scales(view, earlier = view, progress = 1) {
    const scale = name => new Scale(this.story, view[name], earlier[name], progress);
    return {x: scale("x"), y: scale("y")};
  }

  /** The step's own zoom, unless the tree points at a cell that lies outside it. */
  viewOf(step, lit) {
    const {story} = this;
    const {view, node} = story.frames[step];
    if (!lit?.isFromTree || story.path(lit.node).includes(node ?? 0)) return view;
    return {x: story.axes[view.x.feature], y: story.axes[view.y.feature]};
  }

  drawMarks() {
    const {width, height} = this.size;
    const place = {x: this.look.margin.l, y: this.look.margin.t, width, height};
    for (const [name, parts] of Object.entries(marks(this.story, this.step, this.lit?.node, this.area))) {
      this.layers[name].replaceChildren(svg("svg", place, ...parts));
    }
  }

  /** Where a point of the plot is in the window. */
  onScreen(point) {
    const {left, top} = this.element.getBoundingClientRect();
    const {x, y} = pixel(this.area, point);
    return {x: left + this.look.margin.l + x, y: top + this.look.margin.t + y};
  }

  /** With more than two features cells overlap on the screen, so the nearest row decides. */
  cellAt({clientX, clientY}) {
    const {story, step, area} = this;
    const {x, y, width, height} = area;
    const corner = this.onScreen({x: x.low, y: y.low});
    const [across, up] = [(clientX - corner.x) / width, (corner.y - clientY) / height];
    if (!isVisible(across, up)) return null;
    if (story.isFlat) {
      return story.cellOfPoint(feature => (feature === x.feature ? x.value(across) : y.value(up)), step);
    }
    const inside = story.below(story.frames[step].node ?? 0);
    let [nearest, least] = [null, REACH];
    story.leaves.forEach((leaf, row) => {
      const distance = Math.hypot((x.rows[row] - across) * width, (y.rows[row] - up) * height);
      if (inside[leaf] && distance < least) [nearest, least] = [row, distance];
    });
    return nearest == null ? null : story.cellOfRow(nearest, step);
  }

  destroy() {
    cancelAnimationFrame(this.nextFrame);
    this.charts.destroy();
  }
}
