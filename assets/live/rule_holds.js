// Holds on orders: the list of those that stand, and the fields that set one.

import { html, show } from "../player/dom.js";

const TYPING_PAUSE = 350;
const KINDS = { Option: "An option", Color: "A color", Body: "A body", Order: "One order" };

async function fetched(route, query) {
  try {
    return await (await fetch(`/_twin/live/${route}?${new URLSearchParams(query)}`)).json();
  } catch {
    return { error: "The server does not answer." };
  }
}

export class RuleHoldList {
  constructor(watcher) {
    this.actions = watcher.actions;
    this.element = html("ul", { class: "holds rule-holds", "aria-label": "Holds and hard rules", hidden: true });
    const title = "Keep an option, a color, a body or one order from leaving";
    this.button = html(
      "button",
      { name: "hold", title, hidden: true, onclick: () => this.actions.perform("hold") },
      "Hold…",
    );
  }

  /** Without a picture there is nothing to draw. */
  draw(ruleHolds) {
    const { holds = [], binding = [] } = ruleHolds ?? {};
    this.button.hidden = !ruleHolds;
    const described = JSON.stringify([binding, holds.map(({ hold }) => hold)]);
    if (described !== this.described) {
      this.described = described;
      this.element.hidden = !holds.length && !binding.length;
      const text = binding.join(" ");
      const note = binding.length > 0 && html("li", { class: "binding note", title: text }, html("p", {}, text));
      show(
        this.element,
        holds.map((hold) => this.#item(hold)),
        note,
      );
    }
    // In place, since a button that is drawn anew would lose a click.
    this.element.querySelectorAll(".caught").forEach((span, place) => {
      span.textContent = holds[place].caught && `; ${holds[place].caught}`;
    });
  }

  #item({ hold, title, who, since, reason }) {
    const onclick = () => this.actions.perform("lift", { lift: hold }, { title });
    const about = html("span", { class: "note" }, `by ${who} since ${since}`, html("span", { class: "caught" }));
    return html(
      "li",
      {},
      html("p", {}, html("b", {}, title), `: ${reason} `, about),
      html("button", { name: "lift-hold", onclick }, "Lift"),
    );
  }
}

/** The hold cannot be confirmed until the page has said what it would do. */
export function holdFields(source, confirm) {
  const field = (label, control) => html("label", { class: "field" }, label, control);
  const options = (labels) => Object.entries(labels).map(([value, label]) => html("option", { value }, label));
  const kind = html("select", { name: "kind" }, options(KINDS));
  const names = html("datalist", { id: "hold-names" });
  const name = html("input", {
    name: "name",
    list: names.id,
    maxlength: 200,
    required: true,
    autocomplete: "off",
    autofocus: true,
  });
  const shop = html("select", { name: "at" });
  const shopField = field("Keep it from", shop);
  const time = html("input", { name: "time", type: "time" });
  const day = html("input", { name: "day", type: "date" });
  const preview = html("div", { class: "hold-preview", role: "status" });
  let choices = { names: {}, shops: {} };
  let typing;

  function offer() {
    show(
      names,
      (choices.names[kind.value] ?? []).map((value) => html("option", { value })),
    );
    shop.value = kind.value === "Color" ? "paint" : "assembly";
  }

  function ask() {
    clearTimeout(typing);
    confirm.disabled = true;
    const isHalfTyped = time.validity.badInput || day.validity.badInput;
    const hint = isHalfTyped ? "Complete the end, or clear it." : "Say what to hold, to see what it would do.";
    const isReady = name.value.trim() && !isHalfTyped;
    show(preview, html("p", { class: "note" }, isReady ? "Trying it on a copy of the buffer…" : hint));
    const mine = isReady && setTimeout(() => tell(mine), TYPING_PAUSE);
    typing = mine;
  }

  async function tell(turn) {
    const filled = [kind, name, shop, time, day].filter(({ value }) => value).map((each) => [each.name, each.value]);
    const { error, caught, lasts, warnings = [] } = await fetched("hold-preview", [["source", source], ...filled]);
    if (turn !== typing) return;
    confirm.disabled = Boolean(error);
    if (error) return show(preview, html("p", { class: "notice error" }, error));
    show(
      preview,
      html("p", {}, html("b", {}, caught), " ", lasts),
      lasts && html("p", { class: "note" }, "At a car a takt, in the same mix as lately."),
      warnings.map((warning) => html("p", { class: "notice warning" }, warning)),
    );
  }

  shopField.hidden = true;
  kind.addEventListener("input", offer);
  fetched("hold-choices", { source }).then((found) => {
    if (found.error) return;
    choices = found;
    show(shop, options(found.shops));
    shopField.hidden = !shop.length;
    offer();
    ask();
  });
  ask();
  return html(
    "div",
    { class: "stack hold-fields", oninput: ask },
    html("div", { class: "pair" }, field("What", kind), field("Which", name), names),
    shopField,
    html("div", { class: "pair" }, field("Until (optional)", time), field("On the day (optional)", day)),
    preview,
  );
}
