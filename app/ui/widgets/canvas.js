// The flow diagram's pane. Zoom and pan are its own, so the server can replace the drawing under them.
const SVG = "http://www.w3.org/2000/svg";
const [LEAST, MOST, STEP, PAN, DRAG] = [0.5, 12, 1.25, 60, 4];
const LARGEST_TEXT = 15; // px, so that a small plant is not blown up to fill the pane

function shape(tag, attributes) {
  const made = document.createElementNS(SVG, tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  return made;
}

export default {
  template: `
    <div class="canvas">
      <div class="flowsheet" ref="pane" tabindex="0" role="application" aria-label="Diagram"
        aria-description="Tab moves to a unit or a stream, and Enter opens it. Arrows pan, + and - zoom, 0 fits."
        @wheel.prevent="wheel" @pointerdown="press" @pointermove="drag" @pointerup="release"
        @pointercancel="release" @click="click" @keydown="key" @focusin="reveal">
        <div class="drawing" ref="drawing"></div>
      </div>
      <div class="zoom" role="group" aria-label="Zoom">
        <button type="button" aria-label="Zoom out" title="Zoom out (-)" @click="zoom(1 / step)">&minus;</button>
        <button type="button" aria-label="Zoom in" title="Zoom in (+)" @click="zoom(step)">+</button>
        <button type="button" aria-label="Fit to the window" title="Fit to the window (0)" @click="fit">Fit</button>
      </div>
    </div>
  `,
  props: { svg: String, marks: Object },
  emits: ["choose"],
  data: () => ({ step: STEP }),
  mounted() {
    this.fit();
    this.show(this.svg, this.marks);
    // What is hidden cannot be measured, so the marks wait for the tab to be shown.
    (this.watcher = new ResizeObserver(() => this.decorate())).observe(this.$refs.pane);
  },
  unmounted() {
    this.watcher.disconnect();
  },
  methods: {
    find(kind, name) {
      const parts = [...this.$refs.drawing.querySelectorAll("[data-name]")];
      const names = ({ dataset }) => (dataset.holds ? JSON.parse(dataset.holds) : [dataset.name]);
      return parts.find((part) => part.classList.contains(kind) && names(part).includes(name));
    },
    identity(element) {
      const part = element?.closest?.(".drawing [data-name]");
      return part && [part.classList[0], part.dataset.name];
    },
    show(svg, marks) {
      this.marked = marks;
      if (svg !== null) {
        const focused = this.identity(document.activeElement);
        this.$refs.drawing.innerHTML = svg;
        const drawn = this.$refs.drawing.firstElementChild;
        this.font = Number(drawn?.getAttribute("font-size")) || 12;
        if (drawn) drawn.style.maxWidth = `${(drawn.viewBox.baseVal.width * LARGEST_TEXT) / this.font}px`;
        this.redrawing = true;
        if (focused) (this.find(...focused) ?? this.$refs.pane).focus({ preventScroll: true });
        this.redrawing = false;
      }
      this.decorate();
    },
    decorate() {
      const drawing = this.$refs.drawing;
      for (const mark of drawing.querySelectorAll(".badge")) mark.remove();
      for (const part of drawing.querySelectorAll("[data-name]")) {
        part.classList.remove("selected", "warned");
        part.removeAttribute("aria-description");
        part.setAttribute("aria-expanded", "false");
      }
      const chosen = this.marked.selected && this.find(...this.marked.selected);
      chosen?.classList.add("selected");
      chosen?.setAttribute("aria-expanded", "true");
      const warned = new Map(); // a fold has the warnings of all its units
      for (const [kind, name, text] of this.marked.warned) {
        const part = this.find(kind, name);
        if (part) warned.set(part, new Set(warned.get(part)).add(text));
      }
      for (const [part, texts] of warned) {
        const text = [...texts].join("\n");
        part.classList.add("warned");
        part.setAttribute("aria-description", text);
        if (this.$refs.pane.offsetParent) part.append(this.badge(part, text));
      }
    },
    badge(part, text) {
      // At the corner of a symbol or under the middle of a line, since its labels may stand far from that.
      const boxes = [...part.querySelectorAll("rect, path, polygon, polyline, circle, ellipse")]
        .filter((each) => !each.matches(".hit"))
        .map((each) => each.getBBox());
      if (!boxes.length) boxes.push(part.getBBox());
      const [left, top] = ["x", "y"].map((axis) => Math.min(...boxes.map((box) => box[axis])));
      const [x, y] = part.matches(".stream")
        ? [boxes[0].x + boxes[0].width / 2, boxes[0].y + boxes[0].height / 2 + this.font]
        : [left + 0.6 * this.font, top + this.font / 3];
      const badge = shape("g", { class: "badge", transform: `translate(${x} ${y}) scale(${this.font / 11})` });
      badge.append(shape("title", {}), shape("path", { d: "M0-8L8 6H-8Z" }), shape("path", { d: "M0-3V1M0 3V4" }));
      badge.firstChild.textContent = text;
      return badge;
    },
    move(x, y, scale) {
      // Some of the drawing always stays in the pane.
      const { clientWidth: width, clientHeight: height } = this.$refs.pane;
      const within = (at, size) => Math.min(Math.max(at, size * (0.25 - scale)), size * 0.75);
      this.view = { x: within(x, width), y: within(y, height), scale };
      this.$refs.drawing.style.transform = `translate(${this.view.x}px, ${this.view.y}px) scale(${scale})`;
    },
    fit() {
      this.move(0, 0, 1);
    },
    pan(x, y) {
      this.move(this.view.x + x, this.view.y + y, this.view.scale);
    },
    zoom(factor, x = this.$refs.pane.clientWidth / 2, y = this.$refs.pane.clientHeight / 2) {
      const scale = Math.min(Math.max(this.view.scale * factor, LEAST), MOST);
      const grown = scale / this.view.scale;
      this.move(x - (x - this.view.x) * grown, y - (y - this.view.y) * grown, scale);
    },
    wheel(event) {
      const pane = this.$refs.pane.getBoundingClientRect();
      const turned = event.deltaY * (event.deltaMode ? 33 : 1);
      this.zoom(STEP ** (-turned / 100), event.clientX - pane.x, event.clientY - pane.y);
    },
    press(event) {
      this.held = event.button === 0 && { x: event.clientX, y: event.clientY };
      this.dragged = false;
    },
    drag(event) {
      if (!this.held || !event.buttons) return;
      const [x, y] = [event.clientX - this.held.x, event.clientY - this.held.y];
      if (!this.dragged && Math.hypot(x, y) < DRAG) return;
      this.dragged = true;
      this.$refs.pane.setPointerCapture(event.pointerId);
      this.held = { x: event.clientX, y: event.clientY };
      this.pan(x, y);
    },
    release() {
      this.held = null;
    },
    click(event) {
      const part = this.identity(event.target);
      if (!this.dragged) this.$emit("choose", part ? [...part, false] : null);
      this.dragged = false;
    },
    key(event) {
      const part = this.identity(event.target);
      const open = () => part && this.$emit("choose", [...part, true]);
      const action = {
        Enter: open,
        " ": open,
        ArrowLeft: () => this.pan(PAN, 0),
        ArrowRight: () => this.pan(-PAN, 0),
        ArrowUp: () => this.pan(0, PAN),
        ArrowDown: () => this.pan(0, -PAN),
        "+": () => this.zoom(STEP),
        "=": () => this.zoom(STEP),
        "-": () => this.zoom(1 / STEP),
        0: this.fit,
      }[event.key];
      if (!action || event.ctrlKey || event.metaKey || event.altKey) return;
      event.preventDefault();
      action();
    },
    reveal(event) {
      if (this.redrawing || this.held || !this.identity(event.target)) return;
      const [part, pane] = [event.target, this.$refs.pane].map((each) => each.getBoundingClientRect());
      const shift = (start, end) => Math.max(pane[start] - part[start], Math.min(pane[end] - part[end], 0));
      this.pan(shift("left", "right"), shift("top", "bottom"));
    },
  },
};
