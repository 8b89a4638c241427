// Added to each of the report's pages: the status bar, the refresh, and the ways to what needs doing.

import * as api from "./api.js";
import { button, counted, el, fill, isTyping, openDialog } from "./dom.js";
import { Review } from "./review.js";
import { SetUp } from "./setup.js";
import { signature } from "./signature.js";

const POLL_MS = 700;
const MESSAGE_KEY = "loadslip-message";
const MESSAGE_MS = 15000;
const KEYS = [
  ["n, p", "The next or the previous test that needs attention"],
  ["r", "Drag the part of the record"],
  ["w", "Drag the window"],
  ["z", "Zoom out, as a double click does"],
  ["1 to 8", "Tick or untick that gauge"],
  ["a", "Accept all flags"],
  ["x", "Exclude the test"],
  ["s", "Go to the reason; Enter there saves"],
  ["Esc", "Leave a field, or stop dragging"],
];

const activity = el("span", { className: "wb-activity", role: "status" });
const message = el("span", { className: "wb-message", role: "status" });
const details = el("span", { className: "wb-details" });
const ways = el("span", { className: "wb-ways" });
const shownVersion = document.querySelector("meta[name=loadslip-page]").content;
let seenVersion = shownVersion;
let review = null;
let neighbours = {};

/** The message outlasts the refresh that the saved change brings. */
function tell(text) {
  sessionStorage.setItem(MESSAGE_KEY, JSON.stringify({ text, until: Date.now() + MESSAGE_MS }));
  showMessage();
}

function showMessage() {
  const told = JSON.parse(sessionStorage.getItem(MESSAGE_KEY));
  const text = told && told.until > Date.now() ? told.text : "";
  if (message.textContent !== text) message.textContent = message.title = text;
}

function hasUnsavedWork() {
  const filter = document.querySelector("input[type=search]");
  return Boolean(review?.isInUse() || document.querySelector("dialog[open]") || filter?.value);
}

function showStatus(status) {
  activity.dataset.state = status.state;
  if (activity.textContent !== status.activity) activity.textContent = status.activity;
  const isOutdated = status.page_version !== shownVersion;
  const content = JSON.stringify([status.last_night, status.prefect_url, isOutdated]);
  if (details.dataset.content !== content) {
    details.dataset.content = content;
    fill(
      details,
      el("span", {}, status.last_night),
      status.prefect_url && el("a", { href: status.prefect_url, target: "_blank", rel: "noreferrer" }, "Prefect"),
      isOutdated && button("New results: refresh", () => location.reload()),
    );
  }
  // Figures follow their page one by one, so wait until it has been the same twice.
  if (isOutdated && status.page_version === seenVersion && !hasUnsavedWork()) location.reload();
  seenVersion = status.page_version;
}

async function poll() {
  try {
    showStatus(await api.status());
  } catch {
    activity.dataset.state = "trouble";
    activity.textContent = "loadslip serve does not answer";
  }
  showMessage();
  setTimeout(poll, POLL_MS);
}

function go(test) {
  if (test) location.href = test.address;
  else tell("No other test needs attention.");
}

function showKeys() {
  const rows = KEYS.map(([key, text]) => el("tr", {}, el("th", {}, el("kbd", {}, key)), el("td", {}, text)));
  const dialog = openDialog("Keys", el("table", {}, rows), button("Close", () => dialog.close()));
}

function showWays(toDo) {
  const queue = toDo.campaigns.flatMap((campaign) => campaign.queue);
  neighbours = { n: queue[0], p: queue.at(-1) };
  if (!toDo.sheet) {
    const start = button(`Review ${counted(queue.length, "test")} (n)`, () => go(neighbours.n));
    fill(ways, queue.length > 0 && start);
    return;
  }
  const { position } = toDo.sheet;
  const others = queue.filter((test) => test.position !== position);
  neighbours = {
    n: others.find((test) => test.position > position) ?? others[0],
    p: others.findLast((test) => test.position < position) ?? others.at(-1),
  };
  const place = queue.findIndex((test) => test.position === position) + 1;
  const disabled = others.length === 0;
  fill(
    ways,
    el("span", {}, place ? `${place} of ${queue.length}` : `${queue.length || "None"} left to review`),
    button("Previous to review (p)", () => go(neighbours.p), { disabled }),
    button("Next to review (n)", () => go(neighbours.n), { disabled }),
    button("Keys (?)", showKeys),
  );
}

function takeBack(campaign, line) {
  const form = signature("Take it back", async (signed) => {
    const changes = { [line.field]: null };
    await api.post("corrections", { campaign, specimen: line.specimen_id, changes, revision: null, ...signed });
    dialog.close();
    tell("Taken back. Results follow.");
  });
  form.buttons.append(button("Cancel", () => dialog.close()));
  const dialog = openDialog(`Take back “${line.text}” of ${line.specimen_id}`, form.element);
}

function tasksOf(campaign, withName) {
  const task = (text, action) => el("li", {}, el("span", {}, withName && el("b", {}, `${campaign.name}: `), text), action);
  const setUp = (paths) => new SetUp(campaign.name, paths, tell).open();
  const tasks = campaign.refused.map(({ paths, cause }) => {
    const files = paths.length > 1 ? `${paths[0]} and ${paths.length - 1} more` : paths[0];
    return task(`${files} cannot be evaluated. ${cause}`, button("Set up", () => setUp(paths)));
  });
  const count = campaign.queue.length;
  if (count) {
    const text = `${counted(count, "test")} ${count === 1 ? "needs" : "need"} attention.`;
    tasks.push(task(text, button("Review", () => go(campaign.queue[0]))));
  }
  for (const line of campaign.unused) {
    const text = `The correction “${line.text}” of ${line.specimen_id} is not used: ${line.problem}.`;
    tasks.push(task(text, button("Take back", () => takeBack(campaign.name, line))));
  }
  return tasks;
}

function showTasks(toDo) {
  const tasks = toDo.campaigns.flatMap((campaign) => tasksOf(campaign, toDo.page === "index"));
  if (tasks.length) document.querySelector("main").prepend(el("ul", { className: "wb wb-tasks" }, tasks));
}

function onKey(event) {
  if (event.ctrlKey || event.metaKey || event.altKey || document.querySelector("dialog[open]")) return;
  if (isTyping(event.target)) {
    if (event.key === "Escape") event.target.blur();
  } else if (event.key === "n" || event.key === "p") {
    go(neighbours[event.key]);
  } else if (event.key === "?") {
    showKeys();
  } else if (review?.onKey(event.key)) {
    event.preventDefault();
  }
}

const bar = el("footer", { className: "wb wb-bar" }, activity, details, message, ways);
document.body.append(bar);
// The bar wraps in a narrow window, and must not cover Save then.
new ResizeObserver(() => document.body.style.setProperty("--bar-height", `${bar.offsetHeight}px`)).observe(bar);
await poll();
const toDo = await api.toDo();
showWays(toDo);
if (toDo.sheet) review = new Review(toDo.campaigns[0].name, toDo.sheet.specimen_id, tell);
else if (toDo.page !== "other") showTasks(toDo);
document.addEventListener("keydown", onKey);
addEventListener("beforeunload", (event) => review?.hasDraft() && event.preventDefault());
