// Finds where a car is now.

import { html, show } from "../player/dom.js";
import { fetched } from "./parts.js";

export class Search {
  constructor(watcher) {
    this.watcher = watcher;
    const label = "Find a car or an order";
    const oninput = () => this.input.value || this.#close();
    this.input = html("input", { type: "search", placeholder: "Find a car", "aria-label": label, oninput });
    this.result = html("p", { class: "notice found", role: "status", hidden: true });
    this.element = html("form", { class: "search", onsubmit: (event) => this.#find(event) }, this.input);
  }

  async #find(event) {
    event.preventDefault();
    const query = { source: this.watcher.source, id: this.input.value };
    const { text, error, key, link, asOf } = await fetched("find", query);
    const close = html("button", { type: "button", class: "quiet", onclick: () => this.#close() }, "Close");
    const when = asOf && html("span", { class: "note" }, `As of ${asOf}.`);
    show(this.result, text ?? error, " ", when, link && html("a", { href: link }, "Open that moment"), close);
    this.result.hidden = false;
    this.watcher.showCar(key ?? null);
  }

  #close() {
    this.result.hidden = true;
  }
}
