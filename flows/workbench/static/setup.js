// Setting up a refused log: a role and a unit for each column, the resulting curve, and saving that.

import { latestOnly, post } from "./api.js";
import { button, counted, el, failureLine, fill, including, select, symbol, typedNumber } from "./dom.js";
import { ChartView, loadPlotly, sparkline } from "./plots.js";

const SIX_GAUGES = ["axial", "axial", "lateral", "lateral", "rotation", "rotation"];
const SIGNS = [
  ["", "As recorded"],
  ["-1", "Turn round"],
  ["1", "The sign is right"],
];

export class SetUp {
  constructor(campaign, paths, tell) {
    this.campaign = campaign;
    this.paths = paths;
    this.tell = tell;
    this.chart = new ChartView();
    this.evaluate = latestOnly((isOutdated) => this.fetchTrial(isOutdated));
  }

  open() {
    const choices = this.paths.map((path) => [path, path]);
    const file = this.paths.length > 1 ? select(choices, this.paths[0], (path) => this.load(path), "File") : this.paths[0];
    this.simulated = el("p", { className: "simulated", hidden: true }, "Simulated data: these are not measurements.");
    this.cards = el("div", { className: "wb-columns" });
    this.shortcut = el("p", { className: "wb-hint" });
    this.numbers = el("div", { className: "wb-numbers" });
    this.verdict = el("div", { role: "status" });
    this.scope = el("div", { className: "wb-scope" });
    this.failure = failureLine();
    this.submit = button("Save", () => this.save(), { className: "wb-primary", disabled: true });
    const buttons = el("p", { className: "wb-buttons" }, this.submit, button("Cancel", () => this.dialog.close()));
    this.dialog = el(
      "dialog",
      { className: "wb wb-setup", "aria-label": "Set up a file", onclose: () => this.dialog.remove() },
      el("h2", {}, "Set up ", file),
      this.simulated,
      el(
        "div",
        { className: "wb-halves" },
        el("div", {}, el("h3", {}, "Which column is what?"), this.shortcut, this.cards),
        el("div", {}, el("h3", {}, "The result"), this.numbers, this.verdict, this.chart.element),
      ),
      el("div", { className: "wb-saving" }, this.failure.element, this.scope, buttons),
    );
    document.body.append(this.dialog);
    this.dialog.showModal();
    loadPlotly().catch((error) => this.failure.show(error.message));
    this.load(this.paths[0]);
  }

  async load(path) {
    this.path = path;
    this.submit.disabled = true;
    try {
      this.log = await post("columns", { campaign: this.campaign, path });
    } catch (error) {
      this.failure.show(error.message);
      return;
    }
    this.failure.show(null);
    this.simulated.hidden = !this.log.simulated;
    this.revision = this.log.revision;
    this.forSeries = this.log.is_best_for_series;
    this.given = {};
    this.asked = "";
    this.showColumns();
    await this.evaluate();
  }

  showColumns() {
    const { columns } = this.log;
    fill(this.cards, columns.map((column) => this.card(column)));
    const gauges = columns.filter((column) => column.dimension === "length" && column.has_signal);
    const inOrder = () => {
      gauges.forEach((gauge, index) => (gauge.role = SIX_GAUGES[index]));
      this.showColumns();
      this.evaluate();
    };
    const offersSix = gauges.length === SIX_GAUGES.length && this.log.roles.some(({ name }) => name === "rotation");
    fill(this.shortcut, offersSix && ["If the gauges stand in this order: ", button("2 axial, 2 lateral, 2 rotation", inOrder)]);
  }

  card(column) {
    const roles = this.log.roles.filter(({ dimension }) => !column.dimension || dimension === column.dimension);
    const units = this.log.roles.find(({ name }) => name === column.role)?.units ?? [];
    const set = (key) => (value) => {
      column[key] = value;
      if (key === "role") {
        column.unit = "";
        const next = this.card(column);
        card.replaceWith(next);
        next.querySelector("select").focus();
      }
      this.evaluate();
    };
    const choice = (key, choices) => select(including(choices, column[key]), column[key], set(key), `${key} of ${column.name}`);
    const factor = () => {
      const input = el("input", { inputMode: "decimal", value: column.scale, oninput: () => set("scale")(input.value) });
      return el("label", {}, `So many for 1 ${column.raw_unit}`, input);
    };
    const card = el(
      "div",
      { className: column.role ? "wb-column wb-used" : "wb-column" },
      el("b", { title: column.name }, column.name),
      sparkline(column.course),
      el("small", {}, column.extent),
      choice("role", [["", "Not used"], ...roles.map(({ name, title }) => [name, title])]),
      column.role && !column.dimension && choice("unit", [["", "Unit?"], ...units.map((unit) => [unit, unit])]),
      column.role && column.role !== "time" && (column.raw_unit ? factor() : choice("scale", SIGNS)),
    );
    return card;
  }

  request() {
    const columns = this.log.columns.map(({ number, role, unit, scale }) => ({ number, role, unit, scale }));
    return { campaign: this.campaign, path: this.path, columns, numbers: this.given, for_series: this.forSeries };
  }

  async fetchTrial(isOutdated) {
    this.dialog.ariaBusy = "true";
    try {
      const trial = await post("settings-trial", this.request());
      if (isOutdated()) return;
      this.trial = trial;
      await this.showTrial();
    } catch (error) {
      this.failure.show(error.message);
    }
    this.dialog.ariaBusy = "false";
  }

  async showTrial() {
    const { problem, values, flags, chart } = this.trial;
    this.showNumbers();
    this.showScope();
    this.submit.disabled = Boolean(problem);
    const value = ([label, text]) => el("span", {}, symbol(label), ` = ${text}`);
    fill(
      this.verdict,
      problem ? el("p", { className: "warning" }, symbol(problem)) : el("p", { className: "fine wb-found" }, values.map(value)),
      flags.length > 0 && el("p", { className: "warning" }, "Flagged: ", symbol(flags.join("; "))),
    );
    this.chart.element.hidden = !chart;
    if (chart) await this.chart.show(chart);
  }

  showNumbers() {
    const { numbers } = this.trial;
    const asked = numbers.map(({ name }) => name).join();
    if (asked === this.asked) return;
    this.asked = asked;
    const field = ({ name, label, meaning, unit, value }) => {
      const oninput = () => {
        this.given[name] = typedNumber(input.value);
        this.evaluate();
      };
      const input = el("input", { name, inputMode: "decimal", value: this.given[name] ?? value ?? "", oninput });
      return el("label", {}, el("span", {}, symbol(label)), input, unit, el("small", {}, meaning));
    };
    fill(this.numbers, numbers.map(field));
  }

  showScope() {
    const { series } = this.log;
    const { also_changes, settings } = this.trial;
    const choices = [["", "the whole campaign"], ["series", `the series ${series} only`]];
    const setScope = (scope) => {
      this.forSeries = Boolean(scope);
      this.evaluate();
    };
    const others = `This also changes the settings of ${counted(also_changes, "log")} that can be evaluated now.`;
    const wayOut = series || this.path.includes("/") ? "" : " To set up this file alone, move it into a subfolder first.";
    this.written ??= el("details", {}, el("summary", {}, "What goes into campaign.toml"), el("pre"));
    this.written.lastChild.textContent = settings;
    fill(
      this.scope,
      also_changes > 0 && el("p", { className: "warning" }, others + wayOut),
      this.written,
      series && el("label", {}, "Save for ", select(choices, this.forSeries ? "series" : "", setScope, "Save for")),
    );
  }

  async save() {
    this.submit.disabled = true;
    await this.evaluate();
    try {
      await post("settings", { ...this.request(), revision: this.revision });
    } catch (error) {
      this.revision = this.trial.revision;
      this.failure.show(error.message);
      return;
    }
    this.dialog.close();
    this.tell("Saved in campaign.toml. Results follow.");
  }
}
