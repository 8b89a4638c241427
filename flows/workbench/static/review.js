// Trying corrections on a test's sheet. The server evaluates each draft; nothing is written before Save.

import { latestOnly, post } from "./api.js";
import { Controls } from "./controls.js";
import { button, el, failureLine, fill, symbol } from "./dom.js";
import { ChartView, loadPlotly } from "./plots.js";
import { SetUp } from "./setup.js";
import { signature } from "./signature.js";

const DRAGS = {
  record: { columns: ["time_s", "row"], hint: "Drag sideways over the part of the record to evaluate." },
  window: { columns: ["force_N"], hint: "Drag up or down over the forces of the window." },
  zoom: { columns: [], hint: "Drag to zoom, down to single samples. A double click zooms out." },
};
/** Half a window cannot apply, so both ends are taken back together. */
const NO_WINDOW = { window_from_N: null, window_to_N: null };
/** Of the dragged length: a pixel tells no more. */
const DRAGGED_DIGITS = 3;

function rounded(value, length) {
  const decimals = Math.max(0, DRAGGED_DIGITS - 1 - Math.floor(Math.log10(length)));
  return Number(value.toFixed(Math.min(decimals, 9)));
}

function isOpenGaugeFlag({ code, is_accepted, is_gone }) {
  return code.startsWith("gauge_") && !is_accepted && !is_gone;
}

function table(headings, rows) {
  const head = el("thead", {}, el("tr", {}, headings.map((text) => el("th", {}, text))));
  return el("table", {}, head, el("tbody", {}, rows));
}

export class Review {
  constructor(campaign, specimen, tell) {
    this.test = { campaign, specimen };
    this.tell = tell;
    /** New values by field; null takes a correction back. */
    this.draft = {};
    this.confirming = false;
    this.trial = null;
    this.drag = "zoom";
    this.chart = new ChartView((range) => this.onDragged(range));
    this.controls = new Controls({
      change: (changes) => this.change(changes),
      setDrag: (drag) => this.setDrag(drag),
      setUp: () => new SetUp(campaign, [this.trial.path], tell).open(),
    });
    this.evaluate = latestOnly((isOutdated) => this.fetchTrial(isOutdated));
    this.drawChart = latestOnly(() => this.showChart());
    this.build();
    loadPlotly().catch((error) => this.failure.show(error.message));
    this.evaluate();
  }

  build() {
    this.hint = el("p", { className: "wb-hint" }, DRAGS.zoom.hint);
    this.failure = failureLine();
    this.values = el("div", { className: "wb-values" });
    this.pending = el("p", { className: "wb-pending" });
    const confirm = button("The corrections still hold", () => this.confirm());
    this.outdated = el("p", { className: "warning", hidden: true }, "The log has changed. ", confirm);
    this.history = el("div", { className: "wb-history" });
    this.form = signature("Save", (signed) => this.save(signed));
    this.discard = button("Discard", () => this.reset());
    this.form.buttons.append(this.discard);
    const saving = el("div", { className: "wb-saving" }, this.failure.element, this.outdated, this.pending, this.form.element);
    this.element = el(
      "section",
      { className: "wb wb-review", "aria-label": "Correct this test" },
      el("div", {}, this.hint, this.chart.element, this.history),
      el("aside", {}, el("div", { className: "wb-scrolling" }, this.values, this.controls.element), saving),
    );
    this.picture = document.querySelector("figure.sheet");
    this.picture.before(this.element);
    // What needs no attention makes room for the plots.
    this.picture.after(...document.querySelectorAll("main > p.note"));
    this.picture.classList.add("wb-replaced");
    this.form.submit.disabled = this.discard.disabled = true;
  }

  hasDraft() {
    return Object.keys(this.draft).length > 0 || this.confirming;
  }

  isInUse() {
    const isZoomed = this.chart.drawnPlots().some((plot) => plot.view);
    return this.hasDraft() || isZoomed || this.drag !== "zoom" || this.form.reason.value !== "";
  }

  change(changes) {
    Object.assign(this.draft, changes);
    this.form.submit.disabled = this.discard.disabled = false;
    return this.evaluate();
  }

  reset() {
    this.draft = {};
    this.confirming = false;
    this.revision = null;
    this.form.reason.value = "";
    return this.evaluate();
  }

  request() {
    return { ...this.test, changes: this.draft, confirm: this.confirming };
  }

  async fetchTrial(isOutdated) {
    this.element.ariaBusy = "true";
    try {
      const trial = await post("trial", this.request());
      if (isOutdated()) return;
      // The revision is that at which the draft began, so that another tab's save is noticed.
      if (!this.revision || !this.hasDraft()) this.revision = trial.revision;
      if (!this.trial) this.element.classList.toggle("wb-gauges-first", trial.flags.some(isOpenGaugeFlag));
      this.trial = trial;
      this.draft = Object.fromEntries(trial.pending.map(({ field, value }) => [field, value]));
      this.showTrial();
    } catch (error) {
      this.failure.show(error.message);
    }
    this.picture.classList.toggle("wb-replaced", Boolean(this.trial?.chart || this.chart.arrangement));
    this.element.ariaBusy = "false";
  }

  showTrial() {
    const { trial } = this;
    this.failure.show(trial.problems.join("\n"));
    this.showValues();
    this.controls.show(trial);
    this.pending.textContent = trial.pending.map(({ text }) => text).join(" · ");
    this.form.submit.disabled = this.discard.disabled = !this.hasDraft();
    this.outdated.hidden = !trial.log_changed || this.confirming;
    this.showHistory();
    if (trial.chart) this.drawChart();
  }

  showValues() {
    const rows = this.trial.values.map(({ label, automatic, corrected, difference }) => {
      const cells = [symbol(label), automatic, corrected, difference].map((cell) => el("td", {}, cell));
      return el("tr", { className: automatic === corrected ? "" : "wb-changed" }, cells);
    });
    fill(this.values, rows.length > 0 && table(["", "Automatic", this.hasDraft() ? "New" : "In force", ""], rows));
  }

  async showChart() {
    const { chart, inputs } = this.trial;
    if (!chart) return;
    const ends = [inputs.window_from_N, inputs.window_to_N];
    await this.chart.show(chart, ends.some((end) => end !== null) && ends);
    this.element.dataset.drawn = chart.key;
  }

  showHistory() {
    const { history } = this.trial;
    const rows = history.map((line) => {
      const taken = line.field in NO_WINDOW ? NO_WINDOW : { [line.field]: null };
      const takeBack = () => this.changeAndAskWhy(taken);
      const action = line.stands && button("Take back", takeBack, { disabled: this.draft[line.field] === null });
      const cells = [line.text, line.reason, line.by, line.at, action].map((cell) => el("td", {}, cell));
      return el("tr", { className: line.stands ? "" : "wb-past" }, cells);
    });
    const headings = ["Correction", "Reason", "By", "At", ""];
    fill(this.history, rows.length > 0 && [el("h3", {}, "On record"), table(headings, rows)]);
  }

  confirm() {
    this.confirming = true;
    this.changeAndAskWhy({});
  }

  changeAndAskWhy(changes) {
    this.change(changes);
    this.form.reason.focus();
  }

  setDrag(drag) {
    if (drag === "window" && this.trial.is_cyclic) return;
    this.drag = drag === this.drag ? "zoom" : drag;
    this.hint.textContent = DRAGS[this.drag].hint;
    this.element.dataset.drag = this.drag;
    this.controls.showDrag(this.drag);
    this.chart.choose(DRAGS[this.drag].columns);
  }

  onDragged({ column, from, to, cutsStart, cutsEnd }) {
    const [low, high] = [from, to].map((end) => rounded(end, to - from));
    const whole = { use_from_s: null, use_to_s: null, use_from_row: null, use_to_row: null };
    const changes = {
      time_s: { ...whole, use_from_s: cutsStart ? low : null, use_to_s: cutsEnd ? high : null },
      row: { ...whole, use_from_row: cutsStart ? Math.ceil(from) : null, use_to_row: cutsEnd ? Math.floor(to) : null },
      force_N: { window_from_N: Math.max(0, low), window_to_N: high },
    };
    // Plotly is still inside its own handler, and must finish that before it is drawn anew.
    setTimeout(() => this.setDrag("zoom"));
    this.change(changes[column]);
  }

  async save(signed) {
    await this.evaluate();
    try {
      await post("corrections", { ...this.request(), revision: this.revision, ...signed });
    } catch (error) {
      // What another tab saved is on the page by now, so a second Save is an informed one.
      this.revision = this.trial.revision;
      throw error;
    }
    this.tell(`Saved for ${this.test.specimen}. Results follow.`);
    this.chart.zoomOut();
    this.reset();
  }

  /** Whether the key is one of ours. */
  onKey(key) {
    const actions = {
      r: () => this.setDrag("record"),
      w: () => this.setDrag("window"),
      z: () => this.chart.zoomOut(),
      s: () => this.form.reason.focus(),
      a: () => this.controls.acceptAll(),
      x: () => this.controls.toggleExclusion(),
      Escape: () => this.setDrag("zoom"),
    };
    const action = /^[1-8]$/.test(key) ? () => this.controls.toggleGauge(Number(key) - 1) : actions[key];
    if (this.trial) action?.();
    return Boolean(action);
  }
}
