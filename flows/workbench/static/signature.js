// The reason and the name that go on record with a correction.

import { el, failureLine } from "./dom.js";

const NAME_KEY = "loadslip-name";

/** `save({ reason, by })` throws an Error if it fails, and then what was typed stays. */
export function signature(action, save) {
  const reason = el("input", { name: "reason", required: true, pattern: ".*\\S.*", maxLength: 1000 });
  const by = el("input", { name: "by", required: true, maxLength: 100, value: localStorage.getItem(NAME_KEY) ?? "" });
  const submit = el("button", { className: "wb-primary" }, action);
  const buttons = el("p", { className: "wb-buttons" }, submit);
  const failure = failureLine();
  let isSaving = false;

  async function onsubmit(event) {
    event.preventDefault();
    if (isSaving) return;
    isSaving = true;
    failure.show(null);
    localStorage.setItem(NAME_KEY, by.value);
    try {
      await save({ reason: reason.value, by: by.value });
      reason.value = "";
      document.activeElement.blur();
    } catch (error) {
      failure.show(error.message);
    } finally {
      isSaving = false;
    }
  }

  const fields = el("div", {}, el("label", {}, "Reason", reason), el("label", {}, "Your name", by));
  const element = el("form", { className: "wb-signature", onsubmit }, fields, failure.element, buttons);
  return { element, reason, submit, buttons };
}
