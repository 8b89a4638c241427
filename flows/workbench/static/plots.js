// Draws the report's own description of a plot with Plotly, and fetches finer samples on zooming.

import { ROOT, latestOnly, post } from "./api.js";
import { el } from "./dom.js";

const DASHES = { solid: "solid", dashed: "dash", dashdot: "dashdot", dotted: "dot" };
const SHAPES = { triangle: "triangle-up", cross: "x", tick: "line-ew" };
const PIXELS_PER_POINT = 1.6;
const MOST_SAMPLES_WITH_DOTS = 150;
const CONFIG = { displayModeBar: false, responsive: true, doubleClick: false, showTips: false };
const WINDOW_COLOUR = "rgba(230, 159, 0, 0.18)";

let loading = null;

export function loadPlotly() {
  loading ??= new Promise((resolve, reject) => {
    const onerror = () => reject(new Error("Plotly's script cannot be loaded. Reload the page."));
    document.head.append(el("script", { src: `${ROOT}/plotly.js`, onload: resolve, onerror }));
  });
  return loading;
}

/** Plotly reads tags in every text, so all but our subscripts are escaped. */
function lettered(label) {
  const escaped = label.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
  return escaped.replace(/_\{([^{}]*)\}/g, "<sub>$1</sub>");
}

function traces(panel, isZoomed) {
  const named = new Set();
  function common({ x, y, label }) {
    const showlegend = Boolean(label) && !named.has(label);
    named.add(label);
    const hovertemplate = "%{x:.6~g}, %{y:.6~g}<extra></extra>";
    return { x, y, name: lettered(label), legendgroup: label, showlegend, hovertemplate };
  }
  const lines = panel.lines.map((line) => {
    const isSampled = line.first_sample !== null;
    const hasDots = isZoomed && isSampled && line.x.length <= MOST_SAMPLES_WITH_DOTS;
    return {
      ...common(line),
      mode: hasDots ? "lines+markers" : "lines",
      line: { color: line.colour, dash: DASHES[line.dash], width: line.width_pt * PIXELS_PER_POINT },
      marker: { size: 5 },
    };
  });
  const markers = panel.markers.map((each) => ({
    ...common(each),
    mode: "markers",
    unselected: { marker: { opacity: 1 } },
    marker: {
      symbol: (SHAPES[each.shape] ?? each.shape) + (each.filled ? "" : "-open"),
      size: 2 * each.size_pt,
      color: each.colour,
      line: { color: each.colour, width: 1.2 },
    },
  }));
  return [...lines, ...markers];
}

function axis(description, range) {
  return {
    title: { text: lettered(description.label), standoff: 4 },
    range: [...(range ?? [description.low, description.high])],
    gridcolor: "#e6e9ec",
    zerolinecolor: "#c5ccd2",
    linecolor: "#7d8790",
    automargin: true,
  };
}

function band(along, from, to, fillcolor) {
  const across = along === "x" ? "y" : "x";
  return {
    type: "rect",
    layer: "below",
    line: { width: 0 },
    fillcolor,
    [`${along}0`]: from,
    [`${along}1`]: to,
    [`${across}ref`]: "paper",
    [`${across}0`]: 0,
    [`${across}1`]: 1,
  };
}

function isInSight(element) {
  const { top, bottom } = element.getBoundingClientRect();
  return top >= 0 && bottom <= document.querySelector(".wb-bar").offsetTop;
}

export class Plot {
  /** `onchosen` gets a dragged range, in the units of its axis's column. */
  constructor(onchosen) {
    this.canvas = el("div", { className: "wb-canvas" });
    this.caption = el("figcaption");
    this.element = el("figure", { className: "wb-plot" }, this.caption, this.canvas);
    this.onchosen = onchosen;
    this.view = null;
    this.choosing = [];
    this.fetchView = latestOnly(async (isOutdated) => {
      const { view, chartKey } = this;
      if (!view) return;
      // A chart that the server no longer holds keeps the samples that it has.
      const asked = { chart: chartKey, panel: this.whole.key, ...view };
      const finer = await post("zoom", asked).catch(() => null);
      if (finer && this.view && !isOutdated()) await this.draw(finer);
    });
  }

  /** `window_N` has the ends of a chosen window, which is shaded. */
  async show(panel, chartKey, window_N) {
    Object.assign(this, { whole: panel, chartKey, window_N });
    this.element.dataset.panel = panel.key;
    this.caption.textContent = panel.title;
    await this.draw(panel);
    this.fetchView();
  }

  /** Dragging chooses a range of one of these columns, if an axis shows it, and else zooms. */
  choose(columns) {
    this.choosing = columns;
    this.element.classList.toggle("wb-choosing", Boolean(this.chosenAxis()));
    return this.draw(this.shown);
  }

  chosenAxis() {
    return ["x", "y"].find((name) => this.choosing.includes(this.whole[name].column));
  }

  zoomOut() {
    this.view = null;
    return this.draw(this.whole);
  }

  async draw(panel) {
    this.shown = panel;
    const isNew = !this.canvas.data;
    await Plotly.react(this.canvas, traces(panel, Boolean(this.view)), this.layout(panel), CONFIG);
    if (isNew) this.listen();
  }

  layout(panel) {
    const shapes = panel.stretches.map(({ start, end }) => band("x", start, end, "#eceef0"));
    if (this.window_N && panel.x.column === "w_global_mm") {
      const [from, to] = this.window_N.map((end) => (end === null ? null : end / panel.y.unit_size));
      shapes.push(band("y", from ?? panel.y.low, to ?? panel.y.high, WINDOW_COLOUR));
    }
    const chosen = this.chosenAxis();
    return {
      font: { family: getComputedStyle(document.body).fontFamily, size: 11, color: "#1c2530" },
      margin: { l: 44, r: 8, t: 4, b: 34 },
      xaxis: axis(panel.x, this.view?.x),
      yaxis: axis(panel.y, this.view?.y),
      legend: { orientation: "h", x: 0, y: 1, yanchor: "bottom", font: { size: 10 }, tracegroupgap: 0 },
      dragmode: chosen ? "select" : "zoom",
      selectdirection: chosen === "y" ? "v" : "h",
      selections: [],
      shapes,
      annotations: panel.tags.map(({ x, y, text, colour }) => ({
        x,
        y,
        text: lettered(text),
        font: { color: colour },
        bgcolor: "#fff",
        bordercolor: colour,
        showarrow: false,
      })),
    };
  }

  listen() {
    this.canvas.on("plotly_relayout", (change) => {
      if (!Object.keys(change).some((key) => key.includes("axis.range"))) return;
      const { xaxis, yaxis } = this.canvas.layout;
      this.view = { x: [...xaxis.range], y: [...yaxis.range] };
      this.fetchView();
    });
    this.canvas.on("plotly_doubleclick", () => this.zoomOut());
    this.canvas.on("plotly_selected", (selection) => {
      const along = this.chosenAxis();
      if (!along || !selection?.range) return;
      const description = this.whole[along];
      const ends = selection.range[along];
      const [from, to] = [Math.min(...ends), Math.max(...ends)];
      const samples = this.whole.lines.flatMap((line) => line[along]).filter((value) => value !== null);
      this.onchosen({
        column: description.column,
        from: from * description.unit_size,
        to: to * description.unit_size,
        cutsStart: samples.some((value) => value < from),
        cutsEnd: samples.some((value) => value > to),
      });
    });
  }
}

/** A chart's panels in their rows. A panel keeps its zoom when the chart is shown anew. */
export class ChartView {
  constructor(onchosen) {
    this.element = el("div", { className: "wb-chart" });
    this.onchosen = onchosen;
    this.plots = new Map();
    this.arrangement = "";
  }

  async show(chart, window_N) {
    await loadPlotly();
    const arrangement = JSON.stringify(chart.rows.map((row) => row.map((panel) => panel.key)));
    if (arrangement !== this.arrangement) {
      for (const plot of this.plots.values()) Plotly.purge(plot.canvas);
      this.plots = new Map(chart.rows.flat().map((panel) => [panel.key, new Plot(this.onchosen)]));
      const elements = (row) => row.map((panel) => this.plots.get(panel.key).element);
      this.element.replaceChildren(...chart.rows.map((row) => el("div", { className: "wb-row" }, elements(row))));
      this.arrangement = arrangement;
    }
    for (const panel of chart.rows.flat()) {
      await this.plots.get(panel.key).show(panel, chart.key, window_N);
      // Lets the numbers and the first plots appear while the others are drawn.
      await new Promise((resolve) => setTimeout(resolve));
    }
  }

  drawnPlots() {
    return [...this.plots.values()].filter((plot) => plot.shown);
  }

  choose(columns) {
    for (const plot of this.drawnPlots()) plot.choose(columns);
    const offered = [...this.element.querySelectorAll(".wb-choosing")];
    if (!offered.some(isInSight)) offered[0]?.scrollIntoView({ block: "center" });
  }

  zoomOut() {
    for (const plot of this.drawnPlots()) if (plot.view) plot.zoomOut();
  }
}

/** A column's course over the file, too small to need axes. */
export function sparkline(points) {
  const namespace = "http://www.w3.org/2000/svg";
  const svg = document.createElementNS(namespace, "svg");
  const line = document.createElementNS(namespace, "polyline");
  svg.setAttribute("viewBox", "0 -0.05 1 1.1");
  svg.setAttribute("preserveAspectRatio", "none");
  svg.classList.add("wb-sparkline");
  line.setAttribute("points", points.map(([x, y]) => `${x},${1 - y}`).join(" "));
  svg.append(line);
  return svg;
}
