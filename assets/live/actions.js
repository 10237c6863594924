// Asks an operator for a reason and a name, and sends the action to the server.

import { html } from "../player/dom.js";

const PATIENCE = 60000;
const REFUSAL_SHOWN = 8000;

// For each action: its title, what it means, its button, and the label of its reason if it needs one.
const WORDS = {
  lock: ({ name }) => [
    `Close lane ${name} to entry`,
    "No car is sent into it. Its cars still leave.",
    "Close to entry",
    "Reason",
  ],
  unlock: ({ name }) => [`Open lane ${name}`, "Cars can be sent into it again.", "Open"],
  block: ({ car_id }) => [`Block car ${car_id}`, "It cannot leave, and holds up those behind it.", "Block", "Reason"],
  unblock: ({ car_id }) => [`Release car ${car_id}`, "It can leave again.", "Release"],
  remove: ({ car_id }) => [
    `Remove car ${car_id}`,
    "For a car that is shown but is not there. It goes with its order. Only the plant can bring it back.",
    "Remove",
    "Reason",
  ],
  acknowledge: ({ title }) => [`Acknowledge: ${title}`, "It stays in view until its cause is gone.", "Acknowledge"],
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

  /** Resolves to whether the server did it. If not, the page says why. */
  async perform(action, target = {}) {
    const words = WORDS[action]?.(target);
    if (words && this.visitor.permitted && (words[3] || !this.visitor.name)) return this.#ask(action, target, words);
    const error = await this.#send(action, target);
    clearTimeout(this.hiding);
    Object.assign(this.refusal, { hidden: !error, textContent: error ?? "" });
    this.hiding = setTimeout(() => this.refusal.setAttribute("hidden", ""), REFUSAL_SHOWN);
    return !error;
  }

  /** The dialog stays open on a refusal, so that nothing typed is lost. */
  #ask(action, target, [title, meaning, verb, reasonLabel]) {
    const field = (label, control) => html("label", { class: "field" }, label, control);
    const text = { required: true, pattern: ".*\\S.*", autocomplete: "off" };
    const reason = html(action === "note" ? "textarea" : "input", { name: "reason", maxlength: 4000, ...text });
    const name = html("input", { name: "operator", maxlength: 200, value: localStorage.operator, ...text });
    const problem = html("p", { class: "notice error", role: "alert", hidden: true });
    const confirm = html("button", { class: "primary", name: "confirm" }, verb);
    const cancel = html("button", { type: "button", onclick: () => dialog.close() }, "Cancel");
    const onsubmit = async (event) => {
      event.preventDefault();
      confirm.disabled = true;
      const typed = Object.fromEntries(new FormData(event.target));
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
