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

export function checkbox(checked, onchange, ...label) {
  const box = el("input", { type: "checkbox", checked, onchange: () => onchange(box.checked) });
  return el("label", { className: "wb-check" }, box, el("span", {}, label));
}

/** One of our own labels, in which `_{…}` is a subscript. */
export function symbol(label) {
  return label.split(/_\{([^{}]*)\}/).map((run, index) => (index % 2 ? el("sub", {}, run) : run));
}

export function counted(count, noun) {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/** A number with either decimal mark. Other text stays as it is, for the server to explain. */
export function typedNumber(text) {
  const trimmed = text.trim();
  if (!trimmed) return null;
  const number = Number(trimmed.replace(",", ".").replace("−", "-"));
  return Number.isFinite(number) ? number : trimmed;
}

export function isTyping(target) {
  return Boolean(target.closest?.("textarea, select, input:not([type=checkbox], [type=radio])"));
}
