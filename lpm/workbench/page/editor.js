// The editor: a transparent text area over a coloured copy of its lines. A line is a list of [role, text] pieces.
"use strict";

class Editor {
  #area; #copy;
  #rows = [];  // {text, pieces, element}
  #marked = [];

  constructor(area, copy) {
    this.#area = area;
    this.#copy = copy;
    area.addEventListener("input", () => this.#follow());
    this.#follow();
  }

  get text() { return this.#area.value; }

  set text(text) {
    const caret = this.#area.selectionStart;
    this.#area.value = text;
    this.#area.setSelectionRange(caret, caret);
    this.#follow();
  }

  colour(lines) {
    lines.forEach((pieces, index) => {
      const row = this.#rows[index];
      if (row && JSON.stringify(row.pieces) !== JSON.stringify(pieces)) this.#paint(Object.assign(row, {pieces}));
    });
  }

  // Problems count lines and columns from 1, and columns in whole characters.
  mark(problems, kind) {
    for (const row of this.#marked) this.#paint(Object.assign(row, {kind: "", offset: undefined}));
    this.#marked = [];
    for (const {line, column} of problems) {
      const row = this.#rows[line - 1];
      if (!row || row.kind) continue;
      this.#paint(Object.assign(row, {kind, offset: Editor.#offset(row.text, column)}));
      this.#marked.push(row);
    }
  }

  goTo(line, column) {
    const row = this.#rows[line - 1];
    if (!row) return;
    const start = this.#rows.slice(0, line - 1).reduce((sum, {text}) => sum + text.length + 1, 0);
    const offset = start + Editor.#offset(row.text, column);
    this.#area.focus({preventScroll: true});
    this.#area.setSelectionRange(offset, offset);
    row.element.scrollIntoView({block: "nearest"});
  }

  static #offset(text, column) { return Array.from(text).slice(0, column - 1).join("").length; }

  // How many items two lists, or two texts, share at their start and then at their end.
  static #shared(before, after) {
    const most = Math.min(before.length, after.length);
    let head = 0, tail = 0;
    while (head < most && before[head] === after[head]) head++;
    while (tail < most - head && before[before.length - 1 - tail] === after[after.length - 1 - tail]) tail++;
    return [head, tail];
  }

  // An edited line keeps its colours until the new ones come, so that it does not flicker.
  static #edited(row, text) {
    const [head, tail] = Editor.#shared(row.text, text);
    const cut = (from, to) => {
      let at = 0;
      return row.pieces
        .map(([role, piece]) => {
          const start = at;
          at += piece.length;
          return [role, piece.slice(Math.max(from - start, 0), Math.max(to - start, 0))];
        })
        .filter(([, piece]) => piece);
    };
    const before = cut(0, head);
    const typed = [before.at(-1)?.[0] ?? "name", text.slice(head, text.length - tail)];
    return [...before, typed, ...cut(row.text.length - tail, row.text.length)];
  }

  #follow() {
    const lines = this.text.split("\n");
    const [head, tail] = Editor.#shared(this.#rows.map(row => row.text), lines);
    const old = this.#rows.slice(head, this.#rows.length - tail);
    const fragment = document.createDocumentFragment();
    const fresh = lines.slice(head, lines.length - tail).map((text, index) => {
      const pieces = index === 0 && old.length ? Editor.#edited(old[0], text) : [["name", text]];
      return this.#paint({text, pieces, element: fragment.appendChild(document.createElement("div"))});
    });
    const following = this.#rows.slice(this.#rows.length - tail);
    for (const row of old) row.element.remove();
    this.#copy.insertBefore(fragment, following[0]?.element ?? null);
    this.#rows = this.#rows.slice(0, head).concat(fresh, following);
  }

  #paint(row) {
    let at = 0;
    row.element.className = row.kind ?? "";
    row.element.replaceChildren();
    for (const [role, text] of row.pieces) {
      const span = Object.assign(document.createElement("span"), {className: role, textContent: text});
      span.classList.toggle("at-fault", at <= row.offset && row.offset < at + text.length);
      at += text.length;
      row.element.append(span);
    }
    return row;
  }
}
