// The bar above the picture: whether it is live, and where to go from here.

import { html, setText } from "../player/dom.js";
import * as format from "../player/format.js";
import { OrderBook } from "./order_book.js";
import { Search } from "./search.js";

const STATES = {
  live: "● Live",
  break: "○ On a break",
  quiet: "■ Not live",
  behind: "◌ Catching up",
  offline: "■ No connection",
  failed: "■ Failed",
  waiting: "○ No plant",
  stopped: "○ Stopped",
  starting: "◌ Starting",
};

function inView(link, view) {
  const address = new URL(link, location.href);
  if (view === "body") address.searchParams.delete("view");
  else address.searchParams.set("view", view);
  return address.href;
}

export class StatusBar {
  constructor(watcher) {
    this.simulated = watcher.simulated;
    this.state = html("b", { class: "state", role: "status" });
    this.synthetic = html("span", { class: "badge warning" }, watcher.simulated ? "synthetic data" : "Holds synthetic data");
    this.clock = html("b", { class: "clock", title: "The plant's clock, which runs on from its last event" });
    this.about = html("span");
    this.book = new OrderBook();
    this.caveat = html("span", { class: "badge warning caveat" });
    const link = (path, text, title, more = {}) => html("a", { class: "button", title, href: `${path}?${new URLSearchParams({ scenario: watcher.source, ...more })}` }, text);
    const stop = async () => (await watcher.act("stop")) && location.assign("/live");
    const own = (page, text, title) => html("a", { class: "button", title, href: `/live/${page}${watcher.simulated ? "?feed=simulated" : ""}` }, text);
    const search = new Search(watcher);
    this.hourAgo = html("a", { class: "button", title: "The line an hour before the last event" }, "An hour ago");
    this.strategyNames = html("span", { class: "note" });
    this.strategy = own("rules", [html("span", {}, "Change strategy or rules…"), this.strategyNames]);
    this.strategy.classList.add("strategy");
    this.links = html(
      "div",
      { class: "row push" },
      search.element,
      this.hourAgo,
      (this.rewind = link("/", "Rewind", "Play the journal in the twin", { strategy: "recorded" })),
      link("/trends", "Trends", "The pilot's account, and the journal day by day", { strategy: "recorded" }),
      link("/compare", "Compare", "What other strategies would have done with the same cars", { steer: 1 }),
      own("alarms", "Alarms"),
      own("handover", "Handover"),
      watcher.simulated && html("button", { name: "stop", onclick: stop }, "Stop"),
    );
    this.element = html("div", { class: "status-bar" }, this.state, this.clock, this.synthetic, html("div", { class: "note about" }, this.about, this.book.element), this.links, search.result, this.caveat);
  }

  draw({ state, age, now, resumes, synthetic, book }, scene, view) {
    setText(this.state, state === "live" && this.simulated ? "● Simulated" : STATES[state]);
    this.synthetic.hidden = !(synthetic || this.simulated);
    this.clock.hidden = this.about.hidden = this.links.hidden = this.strategy.hidden = !scene;
    this.caveat.hidden = !scene?.caveat;
    this.book.draw(book);
    if (!scene) return;
    setText(this.caveat, scene.caveat ?? "");
    const hourAgo = scene.hourAgo[view] ?? scene.hourAgo.body;
    this.hourAgo.href = hourAgo ? inView(hourAgo, view) : "";
    this.rewind.href = inView(this.rewind.href, view);
    setText(this.clock, `${format.day(now ?? scene.time)} ${format.clock(now ?? scene.time)}`);
    const lastEvent = age ? `last event ${age} ago` : "";
    const day = resumes && format.day(resumes) !== format.day(now) ? `${format.day(resumes)} ` : "at ";
    setText(this.about, resumes ? `Work resumes ${day}${format.clock(resumes).slice(0, 5)}` : lastEvent);
    setText(this.strategyNames, scene.strategies.join(",\nthen "));
    this.about.title = `${format.count(scene.events, "event")} in the journal; ${lastEvent}`;
  }
}
