// Building elements. Strings always become text, so nothing that people type can become markup.

export function el(tag, properties = {}, ...children) {
  const element = document.createElement(tag);
  for (const [name, value] of Object.entries(properties)) {
    if (name.includes("-") || name === "role") element.setAttribute(name, value);
    else element[name] = value;
  }
  return fill(element, ...children);
}

export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter((child) => child || child === 0));
  return element;
}

export function button(text, onclick, properties = {}) {
  return el("button", { type: "button", onclick, ...properties }, text);
}

/** `choices` are pairs of a value and its text. */
export function select(choices, value, onchange, label) {
  const options = choices.map(([each, text]) => el("option", { value: each }, text));
  const element = el("select", { "aria-label": label }, options);
  element.value = value;
  element.onchange = () => onchange(element.value);
  return element;
}

/** A choice that somebody wrote into a file by hand stays on offer. */
export function including(choices, value) {
  return choices.some(([each]) => each === value) ? choices : [...choices, [value, value]];
}

export function checkbox(checked, onchange, ...label) {
  const box = el("input", { type: "checkbox", checked, onchange: () => onchange(box.checked) });
  return el("label", { className: "wb-check" }, box, el("span", {}, label));
}

/** One of our own labels, in which `_{…}` is a subscript. */
export function symbol(label) {
  return label.split(/_\{([^{}]*)\}/).map((run, index) => (index % 2 ? el("sub", {}, run) : run));
}

/** A place for an error's message, which is hidden while there is none. */
export function failureLine() {
  const element = el("p", { className: "error", role: "alert", hidden: true });
  function show(text) {
    element.textContent = text ?? "";
    element.hidden = !text;
  }
  return { element, show };
}

/** Opens a small dialog, which removes itself when it is closed. */
export function openDialog(title, ...children) {
  const dialog = el("dialog", { className: "wb wb-small" }, el("h2", {}, title), children);
  dialog.onclose = () => dialog.remove();
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

export function counted(count, noun) {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** A number with either decimal mark. Other text, and 1,500 with its two readings, is for the server to explain. */
export function typedNumber(text) {
  const trimmed = text.trim();
  if (!trimmed) return null;
  if (/^[-+]?[1-9]\d{0,2}[.,]\d{3}$/.test(trimmed)) return trimmed;
  const number = Number(trimmed.replace(",", ".").replace("−", "-"));
  return Number.isFinite(number) ? number : trimmed;
}

export function isTyping(target) {
  return Boolean(target.closest?.("textarea, select, input:not([type=checkbox], [type=radio])"));
}
