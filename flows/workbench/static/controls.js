// The fields that correct a test. They show what the server last evaluated, and report each change.

import { button, checkbox, el, fill, including, select, symbol, typedNumber } from "./dom.js";

const EXCLUSIONS = [
  ["", "Nothing"],
  ["all", "The whole test"],
  ["stiffness", "Its stiffness"],
  ["f_max, f_15", "Its capacity"],
  ["density", "Its density"],
];
const PROTOCOLS = [
  ["", "Automatic"],
  ["monotonic", "Monotonic"],
  ["cyclic", "Cyclic"],
];

function group(title, ...children) {
  return el("fieldset", {}, el("legend", {}, title), children);
}

function line(label, ...children) {
  return el("div", { className: "wb-line" }, el("span", {}, label), children);
}

export class Controls {
  constructor({ change, setDrag, setUp }) {
    this.change = change;
    this.numbers = new Map();
    this.dragButtons = {};
    for (const [name, key] of [["record", "r"], ["window", "w"]]) {
      this.dragButtons[name] = button(`Drag (${key})`, () => setDrag(name), { "aria-pressed": "false", name });
    }
    const range = (from, to, what, unit) => [this.number(from, `${what} from`), "to", this.number(to, `${what} to`), unit];
    this.flags = el("div");
    this.gauges = el("div", { className: "wb-gauges" });
    this.bySeconds = el("span", { className: "wb-range" }, range("use_from_s", "use_to_s", "Record", "s"));
    this.byRows = el("span", { className: "wb-range" }, range("use_from_row", "use_to_row", "Rows", "row"));
    const forces = el("span", { className: "wb-range" }, range("window_from_N", "window_to_N", "Window", "N"));
    this.window = line("Window", forces, this.dragButtons.window);
    this.flagGroup = group("Flags: tick to accept (a)", this.flags);
    this.choices = el("div");
    this.statistics = el("div");
    this.element = el(
      "div",
      { className: "wb-controls", hidden: true },
      this.flagGroup,
      group("Gauges in use (1 to 8)", this.gauges, button("Roles and units of the columns…", setUp, { className: "wb-link" })),
      group(
        "Curve",
        line("Record", el("span", {}, this.bySeconds, this.byRows), this.dragButtons.record),
        this.window,
        line("Offset", el("span", { className: "wb-range" }, this.number("force_offset_N", "Force offset"), "N off every force")),
        this.choices,
      ),
      group("Statistics", this.statistics),
    );
  }

  number(field, label) {
    const onchange = () => this.change({ [field]: typedNumber(input.value) });
    const input = el("input", { name: field, inputMode: "decimal", autocomplete: "off", "aria-label": label, onchange });
    this.numbers.set(field, input);
    return input;
  }

  show(trial) {
    this.trial = trial;
    const { inputs } = trial;
    this.element.hidden = false;
    for (const [field, input] of this.numbers) {
      if (input !== document.activeElement) input.value = inputs[field] ?? "";
    }
    this.bySeconds.hidden = !trial.has_time;
    this.byRows.hidden = trial.has_time && inputs.use_from_row === null && inputs.use_to_row === null;
    // A cyclic test has no window and no loop. One that is on record stays, so that it can be cleared.
    this.window.hidden = trial.is_cyclic && inputs.window_from_N === null && inputs.window_to_N === null;
    this.keepingFocus(() => {
      this.showFlags();
      fill(this.gauges, trial.gauges.map((gauge, index) => this.gaugeBox(gauge, index)));
      this.showChoices();
    });
  }

  /** For those who go by the Tab key. */
  keepingFocus(rebuild) {
    const label = (field) => field.ariaLabel ?? field.parentElement.textContent;
    const focused = document.activeElement;
    rebuild();
    if (focused.isConnected) return;
    const fields = [...this.element.querySelectorAll("input, select")];
    fields.find((field) => label(field) === label(focused))?.focus({ preventScroll: true });
  }

  showFlags() {
    const { flags } = this.trial;
    this.flagGroup.hidden = flags.length === 0;
    const item = (flag) => {
      if (flag.is_gone) return el("p", { className: "wb-gone" }, el("s", {}, symbol(flag.title)), " is gone");
      const box = checkbox(flag.is_accepted, (accepted) => this.accept([flag], accepted), symbol(flag.title));
      box.title = flag.sentence;
      return box;
    };
    fill(this.flags, flags.map(item));
  }

  gaugeBox({ name, role, is_used }, index) {
    return checkbox(is_used, () => this.toggleGauge(index), name, " ", role !== "displacement" && el("small", {}, role));
  }

  showChoices() {
    const { inputs, loops } = this.trial;
    const choice = (field, label, choices, value, typed) =>
      line(label, select(including(choices, value), value, (chosen) => this.change({ [field]: typed(chosen) }), label));
    const text = (chosen) => chosen || null;
    const hasLoop = !this.trial.is_cyclic || inputs.use_loop !== null;
    const loopChoices = [["", "Automatic"], ["0", "None"], ...loops.map((loop, index) => [`${index + 1}`, loop])];
    fill(
      this.choices,
      hasLoop && choice("use_loop", "Loop", loopChoices, `${inputs.use_loop ?? ""}`, typedNumber),
      choice("loading_protocol", "Protocol", PROTOCOLS, inputs.loading_protocol ?? "", text),
    );
    const setBound = (isBound) => this.change({ lower_bound: isBound || this.cleared("lower_bound") });
    fill(
      this.statistics,
      choice("exclude", "Exclude", EXCLUSIONS, this.exclusion(), (chosen) => chosen || this.cleared("exclude")),
      checkbox(Boolean(inputs.lower_bound), setBound, "The capacity is only a lower bound"),
    );
  }

  exclusion() {
    const { exclude } = this.trial.inputs;
    return exclude === null || exclude === "no" ? "" : exclude;
  }

  /** To take a correction back restores what the table says, so that has to be contradicted. */
  cleared(field) {
    return this.trial.table_inputs[field] ? "no" : null;
  }

  showDrag(drag) {
    for (const [name, element] of Object.entries(this.dragButtons)) element.ariaPressed = `${name === drag}`;
  }

  accept(flags, accepted) {
    for (const flag of flags) flag.is_accepted = accepted;
    const codes = this.trial.flags.filter((flag) => flag.is_accepted).map((flag) => flag.code);
    this.change({ accept_flags: codes.join(", ") || null });
  }

  acceptAll() {
    const present = this.trial.flags.filter((flag) => !flag.is_gone);
    this.accept(present, !present.every((flag) => flag.is_accepted));
  }

  toggleGauge(index) {
    const { gauges } = this.trial;
    if (!gauges[index]) return;
    gauges[index].is_used = !gauges[index].is_used;
    const ignored = gauges.filter((gauge) => !gauge.is_used).map((gauge) => gauge.name);
    this.change({ ignore_gauges: ignored.join(", ") || null });
  }

  toggleExclusion() {
    this.change({ exclude: this.exclusion() === "all" ? this.cleared("exclude") : "all" });
  }
}
