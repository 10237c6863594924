// The fields that set a hold on orders.

import { html, show } from "../player/dom.js";
import { fetched, field } from "./parts.js";

const TYPING_PAUSE = 350;
const KINDS = { Option: "An option", Color: "A color", Body: "A body", Order: "One order" };

/** The hold cannot be confirmed until the page has said what it would do. */
export function holdFields(source, confirm) {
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
