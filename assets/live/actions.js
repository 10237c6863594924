// Asks an operator for a reason and a name, and sends the action to the server.

import { html } from "../player/dom.js";
import { holdFields } from "./hold_form.js";
import { field } from "./parts.js";

const PATIENCE = 60000;
const REFUSAL_SHOWN = 8000;

const areSeveral = (holds) => holds.length > 1 || holds[0]?.repeated;

// For each action: its title, what it means, its button, and the label of its reason if it needs one.
const WORDS = {
  lock: ({ name, word, whose }) => [
    `Close ${name ? `${word} ${name}` : "a place"}${whose} to entry`,
    `No car is sent into it. ${word === "lane" ? "Its cars still leave" : "A car in it still leaves"}.`,
    "Close to entry",
    "Reason",
  ],
  unlock: ({ name, word, whose, holds }) => [
    `Open ${word} ${name}${whose}`,
    areSeveral(holds) ? "It stays closed until each of its locks is lifted." : "Cars can be sent into it again.",
    "Open",
  ],
  block: ({ car_id, word }) => [
    `Block car ${car_id}`,
    word === "lane" ? "It cannot leave, and holds up those behind it." : "It cannot leave.",
    "Block",
    "Reason",
  ],
  unblock: ({ car_id, holds }) => [
    `Release car ${car_id}`,
    areSeveral(holds) ? "It stays blocked until each of its blocks is lifted." : "It can leave again.",
    "Release",
  ],
  remove: ({ car_id }) => [
    `Remove car ${car_id}`,
    "For a car that is shown but is not there. It goes with its order. Only the plant can bring it back.",
    "Remove",
    "Reason",
  ],
  scrap: ({ car_id }) => [
    `Scrap car ${car_id}`,
    "For a car that will not come out of paint. It goes with its order. Only the plant can bring it back.",
    "Scrap",
    "Reason",
  ],
  acknowledge: ({ title, ends }) => [
    `Acknowledge: ${title}`,
    ends ? "It goes into the alarm history." : "It stays in view until its cause is gone.",
    "Acknowledge",
  ],
  hold: () => [
    "Hold orders",
    "No such order is sent out while another one can go. Without an end, the hold stands until it is lifted.",
    "Hold",
    "Reason",
  ],
  lift: ({ title, stays }) => [`Lift: ${title}`, stays ?? "Its orders can leave again.", "Lift"],
  note: () => ["Note for the next shift", "It is journalled, and cannot be changed.", "Add", "Note"],
};

export class Actions {
  /** As the server knows them: whether they may act, and the name that a proxy vouches for. */
  visitor = { permitted: true, name: null };

  constructor(source) {
    this.source = source;
    this.refusal = html("p", { class: "notice error refusal", role: "alert", hidden: true });
    document.body.append(this.refusal);
  }

  /**
   * Resolves to whether the server did it. If not, the page says why.
   * `about` has the lane's `name` and `word`, and the `holds` that a release could lift.
   */
  async perform(action, given = {}, about = {}) {
    const { holds = [] } = about;
    // Named, so that a release cannot lift a hold that the operator has not seen.
    const target = { hold: holds[0]?.hold, ...given };
    const words = WORDS[target.buffer === "paint" ? "scrap" : action]?.({ ...target, ...about });
    const asks = words && (words[3] || !this.visitor.name || areSeveral(holds) || about.stays);
    if (asks && this.visitor.permitted) return this.#ask(action, target, words, holds, given.hold);
    const error = await this.#send(action, target);
    clearTimeout(this.hiding);
    Object.assign(this.refusal, { hidden: !error, textContent: error ?? "" });
    this.hiding = setTimeout(() => this.refusal.setAttribute("hidden", ""), REFUSAL_SHOWN);
    return !error;
  }

  /** The dialog stays open on a refusal, so that nothing typed is lost. */
  #ask(action, target, [title, meaning, verb, reasonLabel], holds, chosen) {
    const text = { required: true, pattern: ".*\\S.*", autocomplete: "off" };
    const reason = html(action === "note" ? "textarea" : "input", { name: "reason", maxlength: 4000, ...text });
    const name = html("input", { name: "operator", maxlength: 200, value: localStorage.operator, ...text });
    // A browser's number field would read 1.000 as 1.
    const digits = { inputmode: "numeric", pattern: "\\d+", title: `From 1 to ${target.places}, in digits alone` };
    const place = html("input", { name: "lane", required: true, ...digits });
    const choice = ({ hold, who, reason }) => {
      const button = html("input", {
        type: "radio",
        name: "hold",
        value: hold,
        required: true,
        checked: hold === chosen,
      });
      return html("label", { class: "row" }, button, reason ? `${who}: ${reason}` : who);
    };
    const problem = html("p", { class: "notice error", role: "alert", hidden: true });
    const confirm = html("button", { class: "primary", name: "confirm" }, verb);
    const cancel = html("button", { type: "button", onclick: () => dialog.close() }, "Cancel");
    const onsubmit = async (event) => {
      event.preventDefault();
      confirm.disabled = true;
      const typed = Object.fromEntries(new FormData(event.target));
      if (typed.lane) typed.lane = Number(typed.lane);
      if (typed.operator) localStorage.operator = typed.operator;
      const error = await this.#send(action, { ...target, ...typed });
      if (!error) return dialog.close("done");
      Object.assign(problem, { hidden: false, textContent: error });
      confirm.disabled = false;
    };
    const form = html(
      "form",
      { class: "stack", onsubmit },
      html("h2", {}, title),
      html("p", { class: "note" }, meaning),
      holds.length > 1 && html("fieldset", {}, html("legend", {}, "The one to lift"), holds.map(choice)),
      action === "hold" && holdFields(this.source, confirm),
      target.places && field("Number of the place", place),
      reasonLabel && field(reasonLabel, reason),
      this.visitor.name ? html("p", { class: "note" }, `As ${this.visitor.name}.`) : field("Your name", name),
      problem,
      html("div", { class: "row" }, confirm, cancel),
    );
    const dialog = document.body.appendChild(html("dialog", { class: "action" }, form));
    dialog.showModal();
    return new Promise((resolve) => {
      dialog.onclose = () => {
        dialog.remove();
        resolve(dialog.returnValue === "done");
      };
    });
  }

  /** Resolves to the cause, if it was not done. */
  async #send(action, fields) {
    const body = JSON.stringify({ action, source: this.source, ...fields });
    try {
      const response = await fetch("/_twin/live/act", { method: "POST", body, signal: AbortSignal.timeout(PATIENCE) });
      return (await response.json()).error;
    } catch {
      return "The server did not confirm this. Check the page once it answers again.";
    }
  }
}
