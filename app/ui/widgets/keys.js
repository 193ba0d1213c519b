// The keys of the whole page, and where the focus goes as the inspector opens and closes.

function focusWhenShown(id, tries = 60) {
  const element = getHtmlElement(id);
  if (element?.offsetParent) element.focus({ preventScroll: true });
  else if (tries) requestAnimationFrame(() => focusWhenShown(id, tries - 1));
}

addEventListener("click", (event) => {
  const jump = event.target.closest?.(".inspector [data-jump]");
  if (jump) {
    event.preventDefault();
    document.querySelector(`.inspector [data-place="${jump.dataset.jump}"]`).scrollIntoView();
  }
  if (!event.target.closest?.('.inspector [data-action="close"], .inspector [data-action="remove"]')) return;
  const places = [".flowsheet .selected", '.sections [aria-current="true"]', ".flowsheet", '[role="tab"][aria-selected="true"]'];
  const shown = places.map((place) => document.querySelector(place)).find((each) => each?.getClientRects().length);
  shown?.focus({ preventScroll: true });
});

addEventListener("keydown", (event) => {
  const press = (selector) => {
    const button = document.querySelector(selector);
    if (button?.offsetParent) button.click();
  };
  if (event.key === "Escape" && !document.querySelector(".q-menu, .q-dialog")) {
    if (event.target.matches(".inspector .name-box")) event.target.value = event.target.defaultValue;
    press('.inspector [data-action="close"]');
  }
  // A box of text has an undo of its own.
  if (!(event.ctrlKey || event.metaKey) || event.target.matches('input[type="text"], textarea')) return;
  const action = { z: event.shiftKey ? ".redo" : ".undo", y: ".redo" }[event.key.toLowerCase()];
  if (!action) return;
  event.preventDefault();
  press(action);
});
