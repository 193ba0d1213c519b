"""One input on the page: its label, its box, its slider, its fault and its help."""

from nicegui.element import Element
from nicegui.events import GenericEventArguments

from fluidry.flowsheets.core.keys import split_index
from fluidry.flowsheets.key_table import split_section
from fluidry.ui.state.fields import Field, Span, choices_of, field_of, label_of
from fluidry.ui.state.workbench import Workbench
from fluidry.ui.widgets import direct
from fluidry.ui.widgets.controls import with_props


class FieldRow(Element, component="field_row.js"):
    def __init__(self, bench: Workbench, name: str) -> None:
        super().__init__()
        self._bench, self._name = bench, name
        self._span: Span | None = None
        self._unit = ""
        self._sliding = False
        field = field_of(bench.draft, name, bench.units)
        chosen = choices_of(bench.draft, name) is not None
        kind = "flag" if field.key.kind == "flag" else "choice" if chosen else "text"
        # The row stands under its section's name, which only a screen reader needs to hear again.
        base, index = split_index(split_section(name)[1])
        label = label_of(base) + (" here" if index else "")
        with_props(self, name=name, label=label, spoken=label_of(name), kind=kind)
        with_props(self, slider=self._slider(field), state=self._state(field))
        self.on("enter", self._enter).on("slide", self._slide, throttle=0.02)

    def _enter(self, event: GenericEventArguments) -> None:
        self._bench.type(self._name, str(event.args))
        if not self.is_deleted:  # even if nothing has changed, the text is put back in its usual form
            direct.call(self, "showField", self.props["state"], None)

    def _slide(self, event: GenericEventArguments) -> None:
        if self._span:
            self._sliding = True
            try:
                self._bench.slide(self._name, self._span.number(event.args))
            finally:
                self._sliding = False

    def _slider(self, field: Field) -> dict[str, int] | None:
        """It keeps its span for as long as the value is within it."""
        span, number = self._span, field.number
        if number is None:
            return None
        if not (span and field.unit == self._unit and span.first <= span.position(number) <= span.last):
            span = self._span = field.span()
            self._unit = field.unit
        return {"first": span.first, "last": span.last, "at": span.position(number)} if span else None

    def _state(self, field: Field) -> dict[str, object]:
        key, text, options = field.key, field.text, []
        if self.props["kind"] == "choice":
            text, optional = field.shown, key.default is None and not key.required
            choices = choices_of(self._bench.draft, self._name) or []
            options = list(dict.fromkeys([*([""] if optional else []), *choices, text]))
        return {
            "text": field.shown.lower() if key.kind == "flag" else text,
            "options": options,
            "placeholder": field.shown or "not set",
            "unit": field.unit,
            "long": len(field.items) > 1 or self._name == "title",
            "slides": field.number is not None and self._span is not None,
            "fault": field.fault,
            "help": f"{self._name}: {field.help}",
        }

    def refresh(self) -> None:
        field = field_of(self._bench.draft, self._name, self._bench.units)
        slider, state = self._slider(field), self._state(field)
        # Told its own position, a moving thumb would be pulled back.
        moved = direct.changes(self, "slider", slider) and not self._sliding
        if direct.changes(self, "state", state) or moved:
            direct.call(self, "showField", state, slider if moved else None)
