"use strict";

const names = new Intl.Collator("en", { numeric: true });

// Numbers come before words, and blanks come last, in either direction.
function compare(a, b, direction) {
  const rank = (v) => (v === "" || Number.isNaN(v) ? 2 : typeof v === "string" ? 1 : 0);
  if (rank(a) !== rank(b) || rank(a) === 2) return rank(a) - rank(b);
  return direction * (rank(a) === 0 ? a - b : names.compare(a, b));
}

function arrange(parent, children, valueOf, direction) {
  const keyed = children.map((child) => [valueOf(child), child]);
  keyed.sort((a, b) => compare(a[0], b[0], direction));
  for (const [, child] of keyed) parent.append(child);
}

// addBars draws each number of some columns as a bar beside it, on one scale for all of them.
function addBars(table, labels) {
  const headings = [...table.tHead.rows[0].cells];
  const columns = labels.map((label) => headings.findIndex((heading) => heading.textContent === label)).filter((c) => c >= 0);
  for (const column of columns) headings[column].classList.remove("number");
  const rows = [...table.tBodies[0].rows];
  const cells = rows.flatMap((row) => columns.map((c) => row.cells[c]));
  const longest = Math.max(...cells.map((cell) => Number(cell.dataset.value ?? 0)));
  for (const cell of cells) {
    const bar = document.createElement("span");
    bar.className = "bar";
    bar.style.setProperty("--share", Math.max(Number(cell.dataset.value ?? 0) / longest, 0) || 0);
    cell.append(bar);
  }
}

for (const table of document.querySelectorAll('table[data-name="errors"]')) {
  addBars(table, ["pixels"]);
  addBars(table, ["F cost"]);
}
for (const table of document.querySelectorAll('table[data-name="vi-parts"]')) addBars(table, ["split", "merge"]);

// A table that is wider than the page continues below, with the columns that name its rows repeated.
// The parts are copies that hide different columns.
function fit(frame) {
  const table = frame.firstElementChild;
  const firstCells = [...table.tBodies[0].rows].map((row) => row.cells[0].textContent);
  const naming = new Set(firstCells).size < firstCells.length ? 2 : 1;
  const hide = (part, column) => [...part.rows].forEach((row) => (row.cells[column].hidden = true));
  const shown = [...table.tHead.rows[0].cells].filter((cell) => !cell.hidden).map((cell) => cell.cellIndex).slice(naming);
  const rest = frame.cloneNode(true);
  const moved = [];
  while (table.offsetWidth > frame.clientWidth && shown.length > 1) {
    moved.push(shown.pop());
    hide(table, moved.at(-1));
  }
  if (moved.length === 0) return;
  for (const column of shown) hide(rest.firstElementChild, column);
  frame.after(rest);
  fit(rest);
}
document.querySelectorAll(".scroll").forEach(fit);

// A click on a heading sorts up, then down, then restores the order.
for (const table of document.querySelectorAll("table.sortable")) {
  const body = table.tBodies[0];
  const rows = [...body.rows];
  const headings = [...table.tHead.rows[0].cells];
  headings.forEach((heading, column) => {
    heading.addEventListener("click", () => {
      const order = { ascending: "descending", descending: "" }[heading.getAttribute("aria-sort")] ?? "ascending";
      for (const other of headings) other.removeAttribute("aria-sort");
      if (order) heading.setAttribute("aria-sort", order);
      const valueOf = (row) => {
        const cell = row.cells[column];
        return "value" in cell.dataset ? Number(cell.dataset.value) : cell.textContent;
      };
      arrange(body, rows, order ? valueOf : () => 0, order === "descending" ? -1 : 1);
    });
  });
}

const gallery = document.getElementById("cards");
if (gallery) {
  const cards = [...gallery.children];
  const [method, key, base, order, view, find, zoom] =
    ["method", "key", "base", "order", "view", "find", "zoom"].map((id) => document.getElementById(id));
  // An overview ranks nothing: it shows every result of each image, in the order of their names.
  const isOverview = "overview" in gallery.dataset;
  const isChange = () => key.value === "change";
  const resultsOf = (card) => [...card.querySelectorAll(".result")];
  const isBase = (result) => isChange() && result.dataset.row === base.value;
  const isChosen = (result) => !isBase(result) && (isOverview || method.value === "" || method.value === result.dataset.row);
  const changeOf = (result) => result.dataset.f - resultsOf(result.parentElement).find(isBase)?.dataset.f;
  const valueOf = (card) => {
    const chosen = resultsOf(card).filter(isChosen);
    if (isOverview) {
      const own = chosen.filter((result) => !("reference" in result.dataset)).map((result) => result.dataset.row);
      return own.join(" ");
    }
    if (key.value === "id") return card.dataset.id;
    const scores = chosen.map((result) => (isChange() ? changeOf(result) : Number(result.dataset[key.value]))).filter(Number.isFinite);
    return scores.reduce((sum, score) => sum + score, 0) / scores.length;
  };
  if (isOverview) cards.forEach((card) => arrange(card, resultsOf(card), (result) => result.dataset.row, 1));
  const update = (event) => {
    if (isChange() && method.value === base.value) {
      // A row is not compared with itself, so the list that was not just used moves on.
      const other = event?.target === method ? base : method;
      other.value = [...base.options].find((option) => option.value !== base.value).value;
    }
    const abreast = isOverview || isChange();
    gallery.classList.toggle("abreast", abreast);
    gallery.dataset.view = view.value;
    view.parentElement.hidden = !abreast;
    base.parentElement.hidden = !isChange();
    for (const card of cards) {
      for (const result of resultsOf(card)) {
        const change = isChosen(result) ? changeOf(result) : NaN;
        result.hidden = !isChosen(result) && !isBase(result);
        result.classList.toggle("compared", isChange() && isChosen(result));
        result.querySelector("output").value = Number.isFinite(change) ? ` (${change > 0 ? "+" : ""}${change.toFixed(3)})` : "";
      }
      card.hidden = !resultsOf(card).some(isChosen) || !card.dataset.id.toLowerCase().includes(find.value.trim().toLowerCase());
    }
    arrange(gallery, cards, valueOf, isOverview ? 1 : Number(order.value));
  };
  for (const control of [method, key, base, order, view]) control.addEventListener("change", update);
  find.addEventListener("input", update);
  update();

  gallery.addEventListener("click", ({ target }) => {
    if (target.tagName !== "IMG") return;
    zoom.replaceChildren(target.cloneNode());
    zoom.showModal();
  });
  zoom.addEventListener("click", () => zoom.close());
}
