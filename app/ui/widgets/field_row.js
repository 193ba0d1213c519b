// One input. The server says what it shows, and hears only what was entered.
export default {
  template: `
    <div class="field" :class="{ long: shown.long }" :data-key="name">
      <label :for="id + '-box'">{{ label }}</label>
      <input v-if="kind === 'flag'" type="checkbox" v-bind="box" :checked="shown.text === 'true'"
        @change="$emit('enter', String($event.target.checked))" />
      <select v-else-if="kind === 'choice'" v-bind="box" :value="shown.text"
        @change="$emit('enter', $event.target.value)">
        <option v-for="option in shown.options" :value="option">{{ option || "not set" }}</option>
      </select>
      <span v-else class="entry">
        <input type="text" v-bind="box" v-model="typed" :placeholder="shown.placeholder" spellcheck="false"
          autocomplete="off" @keydown.enter="enter" @blur="enter" @keydown.esc="revert" />
        <span :id="id + '-unit'">{{ shown.unit }}</span>
      </span>
      <input v-show="shown.slides" ref="slider" type="range" :aria-label="spoken"
        :aria-valuetext="shown.placeholder + ' ' + shown.unit"
        @input="$emit('slide', $event.target.valueAsNumber)" @keydown="page" />
      <div class="fault" role="alert" :id="id + '-fault'">{{ shown.fault }}</div>
      <div class="help" :id="id + '-help'">{{ shown.help }}</div>
    </div>
  `,
  props: { id: String, name: String, label: String, spoken: String, kind: String, state: Object, slider: Object },
  emits: ["enter", "slide"],
  data() {
    return { shown: this.state, typed: this.state.text, entered: this.state.text };
  },
  computed: {
    box() {
      const described = ["unit", "fault", "help"].map((part) => `${this.id}-${part}`).join(" ");
      return {
        id: `${this.id}-box`,
        "aria-label": this.spoken,
        "aria-invalid": Boolean(this.shown.fault),
        "aria-describedby": described,
      };
    },
  },
  mounted() {
    this.show(null, this.slider);
  },
  methods: {
    show(state, slider) {
      // Text that is being typed stays, also when the answer to an earlier entry comes late.
      const isTyping = this.typed !== this.entered && document.activeElement?.id === this.box.id;
      if (state && !isTyping && (state.text !== this.shown.text || this.typed === this.entered)) {
        this.typed = this.entered = state.text;
      }
      if (state) this.shown = state;
      if (slider) Object.assign(this.$refs.slider, { min: slider.first, max: slider.last, value: slider.at });
    },
    enter() {
      if (this.typed === this.entered) return;
      this.entered = this.typed;
      this.$emit("enter", this.typed);
    },
    revert(event) {
      if (this.typed !== this.shown.text) event.stopPropagation(); // or it would also close the inspector
      this.typed = this.shown.text;
    },
    page(event) {
      const steps = { PageUp: 10, PageDown: -10 }[event.key];
      if (!steps) return;
      event.preventDefault();
      event.target.stepUp(steps);
      this.$emit("slide", event.target.valueAsNumber);
    },
    focus() {
      document.getElementById(this.box.id).focus();
    },
  },
};
