"use strict";
const collator = new Intl.Collator("en", { numeric: true });

function sortBy(table, header) {
  const direction = header.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  const isText = header.classList.contains("text");
  const keyed = [...table.tBodies[0].rows].map((row) => {
    const text = row.cells[header.cellIndex].textContent.trim();
    const key = isText ? text : parseFloat(text.replace("≥", ""));
    return { row, key, missing: isText ? text === "" : Number.isNaN(key) };
  });
  // What is missing goes last in either direction.
  keyed.sort((a, b) =>
    a.missing || b.missing ? a.missing - b.missing : direction * (isText ? collator.compare(a.key, b.key) : a.key - b.key));
  table.querySelectorAll("th").forEach((each) => each.removeAttribute("aria-sort"));
  header.setAttribute("aria-sort", direction > 0 ? "ascending" : "descending");
  const sorted = document.createDocumentFragment();
  keyed.forEach(({ row }) => sorted.append(row));
  table.tBodies[0].append(sorted);
}

for (const table of document.querySelectorAll("table.sortable")) {
  for (const header of table.querySelectorAll("th")) {
    header.tabIndex = 0;
    header.addEventListener("click", () => sortBy(table, header));
    header.addEventListener("keydown", (event) => event.key === "Enter" && sortBy(table, header));
  }
}

for (const filter of document.querySelectorAll(".filter")) {
  const rows = [...filter.nextElementSibling.querySelectorAll("tbody tr")];
  const texts = rows.map((row) => [...row.querySelectorAll(".text")].map((cell) => cell.textContent).join(" ").toLowerCase());
  filter.querySelector("input").addEventListener("input", (event) => {
    const words = event.target.value.toLowerCase().split(/\s+/);
    rows.forEach((row, index) => (row.hidden = !words.every((word) => texts[index].includes(word))));
    filter.querySelector("output").value = `${rows.filter((row) => !row.hidden).length} of ${rows.length}`;
  });
}

// On paper nothing can be unfolded.
addEventListener("beforeprint", () => {
  const folded = [...document.querySelectorAll("details:not([open])")];
  folded.forEach((details) => (details.open = true));
  addEventListener("afterprint", () => folded.forEach((details) => (details.open = false)), { once: true });
});
