// The page's side of direct.py.

let replacing = false;

// The focus stays on the control with the same action.
function setHtml(id, html) {
  const element = getHtmlElement(id);
  if (!element) return;
  const action = element.contains(document.activeElement) && document.activeElement.dataset.action;
  replacing = true;
  element.innerHTML = html;
  replacing = false;
  if (action) element.querySelector(`[data-action="${CSS.escape(action)}"]`)?.focus({ preventScroll: true });
}

function emitAction(event, tags, emit) {
  const control = event.target.closest(tags);
  if (replacing || !control?.dataset.action) return;
  event.preventDefault();
  emit([control.dataset.action, control.value ?? ""]);
}

function scrollToTop(id) {
  getHtmlElement(id)?.closest(".scrolled").scrollTo(0, 0);
}

function showDiagram(id, svg, marks) {
  getElement(id)?.show(svg, marks);
}

function fitDiagram(id) {
  getElement(id)?.fit();
}

function setState(id, state) {
  getHtmlElement(id)?.setAttribute("data-state", state);
}

const waitingOptions = new Map();

// Charts are slow to draw, so the numbers are shown first and only the newest options are drawn.
function setOptions(id, options) {
  if (!waitingOptions.size) requestAnimationFrame(() => setTimeout(drawCharts));
  waitingOptions.set(id, options);
}

function drawCharts() {
  const waiting = [...waitingOptions];
  waitingOptions.clear();
  for (const [id, options] of waiting) {
    const element = getElement(id);
    if (element?.chart) element.chart.setOption(options);
    else if (element) setOptions(id, options); // it is still being made
  }
}

function showField(id, state, slider) {
  getElement(id)?.show(state, slider);
}
