"""One input on the page: its label, its box, its slider, its fault and its help."""

from typing import Any

from nicegui import ui

from fluidry.ui.fields import Field, Span, field_of, label_of
from fluidry.ui.widgets import box, on_commit, select, text_input, with_props
from fluidry.ui.workbench import Workbench


class _Slider(ui.slider):
    LOOPBACK = False  # an echo from the server would pull a moving thumb back


class FieldRow:
    def __init__(self, bench: Workbench, name: str) -> None:
        self._bench, self._name = bench, name
        self._field: Field | None = None
        self._span: Span | None = None
        self._showing = False
        key, label = field_of(bench.draft, name).key, label_of(name)
        self.element = with_props(box("field"), data_key=name)
        with self.element:
            ui.label(label).classes("name")
            self._slider: _Slider | None = None
            if key.kind == "flag":
                self._box: Any = ui.checkbox(on_change=lambda event: self._choose(event.value)).props("dense")
            elif name == "feed.material" or (key.choices and not key.numeric):
                optional = key.default is None and not key.required
                self._box = select(None, []).on_value_change(lambda event: self._choose(event.value or None))
                self._options = [""] * optional + list(key.choices)
            else:
                self._box = on_commit(text_input(None), self._commit)
                self._box.on("keydown.esc", lambda: self.refresh(force=True), args=[])
                if key.numeric:
                    self._slider = _Slider(min=0, max=1, on_change=self._slide).props("dense")
                    with_props(self._slider, aria_label=label)
            self._fault = with_props(ui.label().classes("fault"), role="alert")
            self._help = ui.label().classes("help")
        with_props(
            self._box, aria_label=label, aria_describedby=f"{self._fault.html_id} {self._help.html_id}"
        )
        self.refresh()

    def focus(self) -> None:
        ui.run_javascript(f"setTimeout(() => {self._selector}.focus(), 300)")  # once its fold is open

    @property
    def _selector(self) -> str:
        return (
            f"getHtmlElement({self.element.id}).querySelector('input:not([type=checkbox]), [role=checkbox]')"
        )

    def _commit(self) -> None:
        if self._field and self._box.value != self._field.text:
            self._bench.type(self._name, self._box.value or "")
            self.refresh(force=True)

    def _choose(self, value: Any) -> None:
        if not self._showing:
            self._bench.type(
                self._name, "" if value is None else str(value).lower() if isinstance(value, bool) else value
            )

    def _slide(self, event: Any) -> None:
        if self._span and not self._showing:
            self._bench.slide(self._name, self._span.number(event.value))

    def refresh(self, force: bool = False) -> None:
        """Without `force`, text that is being typed stays unless the value has changed."""
        field, before = field_of(self._bench.draft, self._name, self._bench.units), self._field
        self._field, self._showing = field, True
        try:
            if isinstance(self._box, ui.select):
                self._show_choice(field)
            elif field != before or force:
                self._show_value(field, before)
        finally:
            self._showing = False
        self._fault.text, self._help.text = field.fault, f"{self._name}: {field.help}"

    def _show_choice(self, field: Field) -> None:
        chosen = field.items[0] if field.items else ""
        known = self._bench.folder.materials() if self._name == "feed.material" else self._options
        options = {option: option or "not set" for option in ([] if chosen in known else [chosen]) + known}
        if options != self._box.options:
            self._box.set_options(options, value=chosen)
        with_props(self._box, error=bool(field.fault), no_error_icon=True).value = chosen

    def _show_value(self, field: Field, before: Field | None) -> None:
        if field.key.kind == "flag":
            self._box.value = bool(field.items and field.items[0])
            return
        self._box.value = field.text
        placeholder = field.shown or "not set"
        with_props(self._box, suffix=field.unit, placeholder=placeholder, no_error_icon=True)
        with_props(self._box, error=bool(field.fault), aria_invalid=str(bool(field.fault)).lower())
        self.element.classes(**{"add" if len(field.items) > 1 or not field.key.numeric else "remove": "long"})
        if self._slider:
            self._show_slider(self._slider, field, before is not None and before.unit == field.unit)

    def _show_slider(self, slider: _Slider, field: Field, same_unit: bool) -> None:
        """It keeps its span for as long as the value is within it."""
        span, number = self._span, field.number
        if not (
            span and same_unit and number is not None and span.first <= span.position(number) <= span.last
        ):
            span = self._span = field.span()
        slider.set_visibility(span is not None)
        if span and number is not None:
            slider.min, slider.max = min(slider.min, span.first), max(slider.max, span.last)
            slider.min, slider.max, slider.value = span.first, span.last, span.position(number)
            with_props(slider, aria_valuetext=f"{field.shown} {field.unit}".strip())

    def respan(self) -> None:
        self._span = None
        self.refresh(force=True)
