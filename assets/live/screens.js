// What the page shows while there is no picture.

import { html } from "../player/dom.js";

export function screenFor({ state, cause, simulating, book }, watcher) {
  const empty = (title, ...children) => html("div", { class: "empty-state" }, html("h2", {}, title), children);
  switch (state) {
    case "waiting":
      return watcher.simulated ? empty("Starting the simulated feed…", html("progress")) : howToConnect(watcher, simulating, Boolean(book));
    case "stopped":
      return empty("The simulated feed is not running", simulateButton(watcher), html("a", { href: "/live" }, "Go to the real plant"));
    case "failed":
      return empty("The live plant cannot run", html("p", { class: "notice error", role: "alert" }, cause), watcher.simulated && simulateButton(watcher));
    case "offline":
      return empty("Waiting for the server…", html("progress"));
    default:
      return empty("Starting the live plant…", html("p", {}, "The very first start compiles the controller, which takes about half a minute."), html("progress"));
  }
}

function simulateButton(watcher) {
  const onclick = async () => (await watcher.act("simulate")) && location.assign("/live?feed=simulated");
  return html("button", { class: "primary", name: "simulate", onclick }, "Start a simulated feed");
}

function pilotButton(watcher) {
  const onclick = async () => (await watcher.act("simulate-pilot")) && location.assign("/live?feed=simulated");
  const title = "It hurries through two days of listening, and two in which one move in ten is overridden";
  return html("button", { name: "simulate-pilot", title, onclick }, "Start a simulated pilot");
}

function howToConnect(watcher, simulating, hasOrderBook) {
  const bareCar = [`  "car_id": "A CAR FROM YOUR ORDERS", "lane": 1}'`];
  const carWithOrder = [
    `  "car_id": "C1", "lane": 1,`,
    `  "order": {"order_id": "O1", "sequence": 1, "due_date": "2024-05-06",`,
    `            "body": "Wagon", "color": "Cobalt Blue", "features": []}}'`,
  ];
  const example = [
    `curl ${location.origin}/api/v1/events \\`,
    `  -H "Authorization: Bearer $BUFFER_TWIN_TOKEN" \\`,
    `  -H 'Content-Type: application/json' -d '{`,
    `  "id": "1", "time": "2024-05-06T06:00:00", "event": "enter",`,
    ...(hasOrderBook ? bareCar : carWithOrder),
  ];
  const card = (title, ...children) => html("section", { class: "card" }, html("h2", {}, title), children);
  const step = (lead, ...text) => html("li", {}, html("b", {}, lead), " ", text);
  const code = (text) => html("code", {}, text);
  return html(
    "div",
    { class: "connect" },
    html("h1", {}, "No plant is connected"),
    html("p", { class: "note" }, "This page comes to life with the first event that a plant sends."),
    card(
      "Try it without a plant",
      html("p", {}, "A simulated plant plays the synthetic demo along the whole line. Lock its lanes, block its cars, and watch the next decision."),
      html("p", { class: "note" }, "It has a journal of its own, apart from the real plant's."),
      html("div", { class: "row" }, simulating ? html("a", { class: "button primary", href: "/live?feed=simulated" }, "Watch the running simulated feed") : [simulateButton(watcher), pilotButton(watcher)]),
      html("p", { class: "note" }, "Or play a scenario over HTTP, into this server's real journal:"),
      html("pre", {}, `buffer-twin feed demo \\\n  --url ${location.origin}`),
    ),
    card(
      "Connect a plant",
      html(
        "ol",
        {},
        step("Describe it.", "Start the server with ", code("--plant FOLDER"), ", which holds its lanes and rules. With ", code("--orders FOLDER"), ", the conveyor reports only the car, the lane and the time."),
        step("Let the twin listen.", "Send a ", code("snapshot"), " of the buffer, and then each movement as an event."),
        step("Ask.", "Once you trust it, ask ", code("/enqueue"), " and ", code("/dequeue"), " before each movement."),
      ),
      html("pre", {}, example.join("\n")),
      html("p", { class: "note" }, "docs/live.md is the guide, and ", html("a", { href: "/api/v1/openapi.json" }, "openapi.json"), " the reference."),
    ),
  );
}
