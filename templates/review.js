// Opens the trail of a number in the edition for review.
(() => {
  /** @typedef {Record<"title" | "code", string> & Record<"facts" | "table", string[][]>} Part */
  /** @type {Record<"parts", Part[]> & Record<"trails", number[][]>} */
  const { parts, trails } = JSON.parse(document.getElementById("review.trails")?.textContent ?? "");
  const dialog = /** @type {HTMLDialogElement} */ (document.getElementById("review.trail"));
  const NUMBER = "button.computed";
  /** @type {HTMLElement | undefined} */
  let opener;

  /**
   * Strings become text, never markup.
   * @param {string} name
   * @param {(Node | string)[]} children
   */
  function element(name, children) {
    const made = document.createElement(name);
    for (const child of children) made.append(child);
    return made;
  }

  /** @param {string} tag @param {string[]} cells */
  function line(tag, cells) {
    return element("tr", cells.map((cell) => element(tag, [cell])));
  }

  /** @param {Part} part */
  function rowsOf({ title, table: [head, ...rows] }) {
    const body = element("tbody", rows.map((row) => line("td", row)));
    const frame = element("div", [element("table", [element("thead", [line("th", head)]), body])]);
    return Object.assign(frame, { className: "rows", tabIndex: 0, role: "group", ariaLabel: title });
  }

  /** @param {Part} part */
  function sectionOf(part) {
    const section = element("section", []);
    const facts = part.facts.flatMap(([label, text]) => [element("dt", [label]), element("dd", [text])]);
    if (part.title) section.append(element("h3", [part.title]));
    if (facts.length) section.append(element("dl", facts));
    if (part.code) section.append(element("pre", [part.code]));
    if (part.table.length) section.append(rowsOf(part));
    return section;
  }

  /** @param {HTMLElement} number */
  function open(number) {
    opener = number;
    number.classList.add("is-open");
    const sections = trails[Number(number.dataset.trail)].map((index) => sectionOf(parts[index]));
    dialog.querySelector("h2")?.replaceChildren(number.textContent ?? "");
    dialog.lastElementChild?.replaceChildren(...sections);
    dialog.showModal();
    dialog.scrollTop = 0;
    makeRoom();
  }

  /** The text moves aside as far as its margin allows, so that the trail does not cover it. */
  function makeRoom() {
    const main = document.querySelector("main");
    const text = document.querySelector("article");
    if (!main || !text) return;
    main.style.translate = "";
    if (!dialog.open) return;
    const { left, right } = text.getBoundingClientRect();
    const shift = Math.min(right + 24 - dialog.getBoundingClientRect().left, left - 16);
    main.style.translate = `${-Math.max(shift, 0)}px`;
  }

  /**
   * In a table, the arrow keys go up and down, and End goes to the last number.
   * @param {Element} number
   * @param {string} key
   */
  function neighbour(number, key) {
    const [cell, row, table] = [number.closest("td") ?? number.closest("th"), number.closest("tr"), number.closest("table")];
    if (!cell || !row || !table) return undefined;
    if (key === "End") return [...table.querySelectorAll(NUMBER)].pop();
    const rows = [...table.rows];
    const others = { ArrowDown: rows.slice(row.rowIndex + 1), ArrowUp: rows.slice(0, row.rowIndex).toReversed() }[key];
    return others?.map((other) => other.cells[cell.cellIndex]?.querySelector(NUMBER)).find(Boolean);
  }

  document.addEventListener("click", ({ target, clientX }) => {
    if (!(target instanceof HTMLElement)) return;
    const isBeside = target === dialog && clientX < dialog.getBoundingClientRect().left;
    if (target.matches(NUMBER)) open(target);
    else if (isBeside || target.matches(".trail header button")) dialog.close();
  });

  document.addEventListener("keydown", (event) => {
    const { target, key } = event;
    const next = target instanceof Element && target.matches(NUMBER) && neighbour(target, key);
    if (next instanceof HTMLElement) {
      event.preventDefault();
      next.focus();
    }
  });

  dialog.addEventListener("close", () => {
    opener?.classList.remove("is-open");
    // This event comes late, and an arrow key may have moved on already.
    if (!document.activeElement?.matches(NUMBER)) opener?.focus();
    makeRoom();
  });
})();
