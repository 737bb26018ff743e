"use strict";

const MOST_RESULTS = 24;
const FILLER = new Set(["of", "the", "for", "and", "on", "law", "distribution", "formula"]);

const wordsOf = (text) => text.normalize("NFKD").replace(/\p{M}/gu, "").toLowerCase().match(/[\p{L}\p{N}]+/gu) ?? [];

// Every name of a heading, without case or punctuation: "Singh–Maddala" is "singhmaddala".
const namesOf = (heading) => heading.dataset.names.split("|").map((name) => wordsOf(name).join("")).filter(Boolean);

// 3 for a whole name, 2 for its start, 1 for any part, and 0 for a miss. No words match everything.
function likeness(names, words) {
  if (!words.length) return 0.5;
  const phrase = words.join("");
  if (names.includes(phrase)) return 3;
  if (names.some((name) => name.startsWith(phrase))) return 2;
  return words.every((word) => names.some((name) => name.includes(word))) ? 1 : 0;
}

// The best reading of the words as a measure and then a law, or the other way round.
function score(cell, words) {
  let best = 0;
  for (let cut = 0; cut <= words.length; cut++) {
    const [head, tail] = [words.slice(0, cut), words.slice(cut)];
    for (const [one, other] of [[cell.measure, cell.law], [cell.law, cell.measure]]) {
      const [first, second] = [likeness(one, head), likeness(other, tail)];
      if (first && second) best = Math.max(best, (first * head.length + second * tail.length) / words.length);
    }
  }
  return best;
}

function setUpSearch(grid, cells) {
  const [input, found, results] = ["search", "found", "results"].map((id) => document.getElementById(id));

  function show() {
    const words = wordsOf(input.value).filter((word) => !FILLER.has(word)).slice(0, 12);
    const matches = cells.map((cell) => ({ ...cell, score: words.length ? score(cell, words) : 1 }))
      .filter((cell) => cell.score).sort((a, b) => b.score - a.score);
    const [rows, columns] = [new Set(matches.map((cell) => cell.row)), new Set(matches.map((cell) => cell.column))];
    for (const row of grid.rows) {
      row.hidden = row.rowIndex > 0 && !rows.has(row.rowIndex);
      for (const place of row.cells) place.hidden = place.cellIndex > 0 && !columns.has(place.cellIndex);
    }
    for (const cell of cells) cell.link.tabIndex = cell.link === matches[0]?.link ? 0 : -1;
    results.replaceChildren(...matches.slice(0, words.length ? MOST_RESULTS : 0).map(({ link }) => {
      const item = document.createElement("li");
      item.append(Object.assign(document.createElement("a"), { href: link.href, textContent: link.title }));
      return item;
    }));
    const count = matches.length === 1 ? "1 formula" : `${matches.length} formulas`;
    found.textContent = !words.length ? "" : matches.length ? `${count}. Enter opens the first.` : "Nothing matches.";
  }

  function readAddress() {
    if (location.hash) input.value = new URLSearchParams(`q=${location.hash.slice(1)}`).get("q");
    show();
  }

  input.addEventListener("input", show);
  input.form.addEventListener("submit", (event) => {
    event.preventDefault();
    results.querySelector("a")?.click();
  });
  document.addEventListener("keydown", (event) => {
    if (event.key === "/" && event.target !== input) {
      event.preventDefault();
      input.focus();
    }
  });
  window.addEventListener("hashchange", readAddress);
  window.addEventListener("pageshow", show);
  readAddress();
}

// The grid is one stop for the Tab key; arrows move within it.
function setUpArrows(grid) {
  const moves = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
  grid.addEventListener("keydown", (event) => {
    let place = event.target.closest("td");
    if (!moves[event.key] || !place || event.altKey || event.metaKey) return;
    event.preventDefault();
    const [down, right] = moves[event.key];
    do {
      place = grid.rows[place.parentElement.rowIndex + down]?.cells[place.cellIndex + right];
    } while (place && (place.hidden || place.parentElement.hidden));
    const link = place?.querySelector("a");
    if (link) {
      event.target.tabIndex = -1;
      link.tabIndex = 0;
      link.focus();
    }
  });
}

async function copy(snippet) {
  const code = snippet.querySelector("code");
  let message = "Copied.";
  try {
    await navigator.clipboard.writeText(code.textContent);
  } catch {
    // Some browsers keep the clipboard from pages on disk.
    getSelection().selectAllChildren(code);
    if (!document.execCommand("copy")) message = "Selected: press Ctrl+C.";
  }
  for (const status of document.querySelectorAll(".snippet [role=status]")) status.textContent = "";
  snippet.querySelector("[role=status]").textContent = message;
}

for (const button of document.querySelectorAll(".snippet button")) {
  button.addEventListener("click", () => copy(button.parentElement));
}

const grid = document.getElementById("grid");
if (grid) {
  const measures = [...grid.rows[0].cells].map((heading) => (heading.dataset.names ? namesOf(heading) : []));
  const cells = [...grid.tBodies[0].rows].flatMap((row) => {
    const law = namesOf(row.cells[0]);
    return [...row.querySelectorAll("a")].map((link, index) => {
      link.setAttribute("aria-label", link.title);
      return { link, law, measure: measures[index + 1], row: row.rowIndex, column: index + 1 };
    });
  });
  setUpSearch(grid, cells);
  setUpArrows(grid);
}
