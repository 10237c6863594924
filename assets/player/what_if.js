// The form that branches a simulation. It only writes a link; the server does the rest.

import { has, laneWord } from "./buffers.js";
import { html, show } from "./dom.js";
import * as format from "./format.js";

const DURATIONS = [[30, "30 minutes"], [90, "90 minutes"], [120, "2 hours"], [240, "4 hours"], [480, "8 hours"], ["", "the rest of the run"]];

/** `strategies` and `parts` are [heading, pairs of value and label]; the first strategies have no heading. */
export function whatIfControls(player, { strategies, parts }) {
  const dialog = html("dialog", { class: "what-if" });
  const listed = (options, chosen) =>
    options.map(([value, text]) => (Array.isArray(text) ? html("optgroup", { label: value }, listed(text)) : html("option", { value, selected: value === chosen }, text)));
  const choice = (label, name, options, chosen) => html("label", { class: "field" }, label, html("select", { name }, listed(options, chosen)));

  function open() {
    player.pause();
    const { scene, picture, source } = player.twins[0];
    const { plant } = picture.plan;
    const [names, word, steered] = [plant.laneNames, laneWord(plant, "body"), has(plant, "body")];
    const where = (lane, slot) => `${word} ${names[lane]}${word === "lane" ? `, ${slot ? `slot ${slot + 1}` : "head"}` : ""}`;
    const cars = scene.lanes.flatMap(({ cars }, lane) => cars.map((car, slot) => [car.carId, `${car.carId}: ${where(lane, slot)}, ${car.order.color}`]));
    const isSelected = ([id]) => id === picture.selected?.carId;
    const at = Math.min(scene.position, source.overview.events);
    const problem = html("p", { class: "notice error", hidden: true });
    const onsubmit = (event) => {
      event.preventDefault();
      const changes = [...new FormData(event.target)].filter(([, value]) => value);
      problem.hidden = changes.some(([name]) => name !== "minutes");
      problem.textContent = "Choose at least one change.";
      if (event.target.stop.value && !event.target.minutes.value) Object.assign(problem, { hidden: false, textContent: "A stop needs an end." });
      if (!problem.hidden) return;
      dialog.close();
      location.assign(`/?${source.query}&${new URLSearchParams([["at", at], ...changes, ["event", at]])}`);
    };
    const form = html(
      "form",
      { class: "stack", onsubmit },
      html("h2", {}, `What if, on ${format.day(scene.time)} at ${format.clock(scene.time)} …`),
      steered && choice(`this ${word} is locked`, "lock", [["", `no ${word}`], ...scene.lanes.map((_, lane) => [lane + 1, `${word} ${names[lane]}`])]),
      steered && choice("this car is blocked", "block", [["", "no car"], ...cars.filter(isSelected), ...cars.filter((car) => !isSelected(car))]),
      choice("this shop stands", "stop", [["", "no shop"], ["body_shop", "the Body Shop"], ["paint_shop", "the Paint Shop"]]),
      parts.length > 0 && choice("a part runs short for the cars with", "short", [["", "no shortage"], ...parts]),
      choice("and that lasts for", "minutes", DURATIONS, 120),
      steered && choice("this strategy takes over", "then", [["", "no change"], ...strategies[0][1], ...strategies.slice(1)]),
      problem,
      html("div", { class: "row" }, html("button", { class: "primary" }, "Run on from here"), html("button", { type: "button", onclick: () => dialog.close() }, "Cancel")),
    );
    show(dialog, form).showModal();
  }

  return [html("button", { name: "what-if", title: "Change something now, and run on", onclick: open }, "What if…"), dialog];
}
