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
  const [method, key, order, find, zoom] = ["method", "key", "order", "find", "zoom"].map((id) => document.getElementById(id));
  const shownResults = (card) => [...card.querySelectorAll(".result:not([hidden])")];
  const valueOf = (card) => {
    if (key.value === "id") return card.dataset.id;
    const scores = shownResults(card).map((result) => Number(result.dataset[key.value])).filter(Number.isFinite);
    return scores.reduce((sum, score) => sum + score, 0) / scores.length;
  };
  const update = () => {
    for (const card of cards) {
      for (const result of card.querySelectorAll(".result")) {
        result.hidden = method.value !== "" && method.value !== result.dataset.row;
      }
      card.hidden = shownResults(card).length === 0 || !card.dataset.id.toLowerCase().includes(find.value.trim().toLowerCase());
    }
    arrange(gallery, cards, valueOf, Number(order.value));
  };
  for (const control of [method, key, order]) control.addEventListener("change", update);
  find.addEventListener("input", update);
  update();

  gallery.addEventListener("click", ({ target }) => {
    if (target.tagName !== "IMG") return;
    zoom.replaceChildren(target.cloneNode());
    zoom.showModal();
  });
  zoom.addEventListener("click", () => zoom.close());
}
