// What the last handover says.

import { html, show } from "../player/dom.js";

export class HandoverNote {
  constructor() {
    this.element = html("p", { class: "handover-note", hidden: true });
  }

  draw(handover) {
    const described = JSON.stringify(handover);
    if (described === this.described) return;
    this.described = described;
    this.element.hidden = !handover;
    if (!handover) return;
    const { text, who, when, earlier, link } = handover;
    show(
      this.element,
      html("b", {}, "Handover note"),
      html("span", { class: "text", title: text }, text),
      html("span", { class: "note" }, `${who}, ${when}`),
      html("a", { href: link }, earlier ? `Read all ${earlier + 1}` : "Read"),
    );
  }
}
