// The panels beside the picture. Each has an `element` and a `draw`.

import { has } from "./buffers.js";
import { html, setText, show, swatch } from "./dom.js";
import * as format from "./format.js";
import { RuleMeter } from "./rule_meter.js";
import { lastAtMost } from "./source.js";

const HITS_LISTED = 60;

export function panel(kind, title, hint, ...children) {
  return html("section", { class: `panel ${kind}` }, html("h2", { title: hint }, title), children);
}

export class ColorWindow {
  constructor(looks, size = 50) {
    this.looks = looks;
    this.cells = Array.from({ length: size }, () => html("i"));
    this.count = html("b");
    this.caption = html("span", { class: "note" });
    this.last = html("div", { class: "last-colors", tabindex: 0 });
    const hint = "The fewer colors there are in this window, the longer the Paint Shop's batches.";
    const ends = html("div", { class: "ends note" }, html("span", {}, "newest"), html("span", {}, "oldest"));
    const ribbon = html("div", { class: "ribbon" }, this.cells);
    this.element = panel("color-window", has(looks.plant, "body") ? "Colors leaving the buffer" : "Colors going to paint", hint, html("p", {}, this.count, this.caption), ribbon, ends, this.last);
  }

  /** `colors` are the names of the last cars out, and `lastColors` the last k; both newest first. */
  draw(colors, lastColors) {
    this.cells.forEach((cell, age) => {
      if (cell.title === (colors[age] ?? "")) return;
      cell.title = colors[age] ?? "";
      cell.style.background = age < colors.length ? this.looks.paint(colors[age]) : "";
    });
    setText(this.count, format.count(new Set(colors).size, "color"));
    setText(this.caption, ` in the last ${format.count(colors.length, "car")} out`);
    if (this.shown === (this.shown = lastColors.join("\n"))) return;
    const chips = lastColors.map((name) => html("span", {}, swatch(this.looks.paint(name)), name));
    show(this.last, chips.length > 0 && html("span", { class: "note" }, `Last ${chips.length}:`), chips);
  }
}

export class ConstraintWindows {
  constructor(constraints, withCells = false) {
    this.rows = constraints.map((constraint, number) => {
      const [meter, count, breaks] = [new RuleMeter(constraint, number, withCells), html("span", { class: "count" }), html("span", { class: "breaks" })];
      const title = `With ${constraint.when}: ${constraint.max ? "at most " : ""}${constraint.inWords}; weight ${constraint.weight}`;
      const cells = [html("span", { class: "name" }, constraint.name), html("span", { class: "note" }, constraint.rule), meter.element, count, withCells && breaks];
      return { constraint, meter, count, breaks, element: html("li", { title, "data-hard": constraint.hard }, cells) };
    });
    const hint = "How full each rule's window is now. While it is full, one more matching order breaks it.";
    const list = html("ul", { class: "scroll", tabindex: 0 }, this.rows.map((row) => row.element));
    this.element = panel("constraints", "Rules at the buffer's exit", hint, constraints.length ? list : html("p", { class: "note" }, "This plant has no rules."));
  }

  /** By their numbers; null shows all. */
  showOnly(numbers) {
    this.rows.forEach(({ element }, number) => (element.hidden = numbers !== null && !numbers.includes(number)));
  }

  /** `counts` are the matches in each window, or -1 outside a rule's period; `broken` the numbers of those that were just hit. */
  draw(counts, broken = [], recent = []) {
    this.rows.forEach(({ constraint, meter, count, element }, number) => {
      const [full, hit] = [counts[number] >= constraint.max, broken.includes(number)];
      const off = counts[number] < 0;
      meter.draw(counts[number], recent);
      setText(count, hit ? "broken" : off ? "not now" : full ? (constraint.max ? "full" : "held") : `${counts[number]}/${constraint.max}`);
      element.className = hit ? "hit" : off ? "off" : full ? "full" : "";
    });
  }

  /** `totals` say how often each rule has been broken so far. */
  drawBreaks(totals) {
    this.rows.forEach(({ breaks }, number) => {
      setText(breaks, totals[number] ? `✗ ${format.number(totals[number])}` : "");
      breaks.title = `${format.count(totals[number], "break")} so far`;
    });
  }

  flash(broken) {
    const alarm = { backgroundColor: "color-mix(in srgb, red 45%, transparent)", offset: 0 };
    for (const number of broken) {
      const { element } = this.rows[number];
      const [row, list] = [element, element.parentNode].map((each) => each.getBoundingClientRect());
      element.animate([alarm], 1200);
      element.parentNode.scrollTop += Math.min(0, row.top - list.top) + Math.max(0, row.bottom - list.bottom);
    }
  }
}

export class RunningKpis {
  /** `kpis` are entries of KPIS in twin/analysis/kpis.py. */
  constructor(kpis, title = "KPIs so far", hint = null) {
    this.rows = kpis.map((kpi) => ({ kpi, cells: [html("td"), html("td"), html("td", { class: "change" })] }));
    const rows = this.rows.map(({ kpi, cells }) =>
      html("tr", { "data-kpi": kpi.key }, html("td", { class: "text", title: `${kpi.term}, in ${kpi.unit}. ${kpi.meaning}` }, kpi.label), cells),
    );
    const head = html("tr", {}, html("th", { class: "text" }, html("h2", { title: hint }, title)), html("th", { title: "As the cars came from the Body Shop" }, "In"), (this.column = html("th", {}, "Out")), html("th"));
    this.element = html("section", { class: "panel kpis" }, html("table", {}, html("thead", {}, head), html("tbody", {}, rows)), (this.note = html("p", { class: "note" })));
  }

  /** Both map a KPI's key to its value. */
  draw(entering, leaving) {
    for (const { kpi, cells } of this.rows) {
      const [before, after] = [entering[kpi.key], leaving[kpi.key]];
      setText(cells[0], format.figure(kpi, before));
      setText(cells[1], format.figure(kpi, after));
      const percent = kpi.better && before && after != null ? Math.max(after ? -99 : -100, Math.round((100 * (after - before)) / before)) : 0;
      const better = percent > 0 === (kpi.better === "higher");
      const change = kpi.unit === "%" ? "" : percent >= 200 ? `× ${Math.round(after / before)}` : `${percent > 0 ? "+" : "−"}${Math.abs(percent)}%`;
      setText(cells[2], percent ? `${change} ${better ? "✓" : "✗"}` : "");
      cells[2].className = `change ${better ? "fine" : "note"}`;
      cells[2].title = percent ? (better ? "better" : "worse") : "";
    }
  }
}

export class HitList {
  /** `where` names the place, as in "at Final Assembly". */
  constructor(hits, constraints, jump, where) {
    Object.assign(this, { hits, constraints, jump, where });
    this.list = html("ol", { class: "scroll" });
    this.element = panel("hits", "", "The cars that broke a rule, newest first. A click jumps to one.", this.list);
  }

  /** For each rule, how many of the hits up to the `latest` one broke it. */
  totals(latest) {
    if (!this.byRule) {
      this.byRule = this.constraints.map(() => []);
      this.hits.kinds.forEach((kind, hit) => this.hits.constraints[kind].forEach((number) => this.byRule[number].push(hit)));
    }
    return this.byRule.map((hits) => lastAtMost(hits, latest) + 1);
  }

  /** Lists the hits up to the `latest` one that has happened; it is -1 before the first. */
  draw(latest) {
    if (this.latest === (this.latest = latest)) return;
    const { positions, times, kinds, constraints } = this.hits;
    setText(this.element.firstChild, `Rule breaks ${this.where}: ${format.count(latest + 1, "car")}`);
    const hadFocus = this.list.contains(document.activeElement);
    const buttons = Array.from({ length: Math.min(latest + 1, HITS_LISTED) }, (_, age) => {
      const hit = latest - age;
      const names = constraints[kinds[hit]].map((number) => this.constraints[number].name).join(", ");
      const attributes = { class: "quiet", "aria-current": age === 0 && "true", onclick: () => this.jump(positions[hit]) };
      return html("button", attributes, html("time", {}, `${format.day(times[hit])} ${format.clock(times[hit]).slice(0, 5)}`), html("span", {}, names));
    });
    const none = positions.length ? `None so far. "Next rule break" goes to the first of ${format.number(positions.length)}.` : "None in this run.";
    show(this.list, buttons.length ? buttons.map((button) => html("li", {}, button)) : html("li", { class: "note" }, none));
    this.list.scrollTop = 0;
    if (hadFocus) buttons[0]?.focus();
  }
}
