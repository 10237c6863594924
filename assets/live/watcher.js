// Follows one live plant: asks for its state, one request at a time, and sends what is clicked.

import { html, show } from "../player/dom.js";
import { AlarmStrip, StatusBar } from "./bars.js";
import { Board } from "./board.js";
import { screenFor } from "./screens.js";

const POLL_INTERVAL = 300;
const PATIENCE = 3000;
const ACTION_PATIENCE = 60000;
const REFUSAL_SHOWN = 8000;

export class Watcher {
  #version = "";
  #screen = null;

  /** `source` is the plant's key among the scenarios: live or live-simulated. */
  constructor(mount, source) {
    Object.assign(this, { mount, source, simulated: source !== "live" });
    this.bar = new StatusBar(this);
    this.alarms = new AlarmStrip();
    this.body = html("div", { class: "live-body" });
    this.refusal = html("p", { class: "notice error refusal", role: "alert", hidden: true });
    show(mount, this.bar.element, this.alarms.element, this.body, this.refusal);
  }

  async watch() {
    // A hidden tab or a sleeping computer is not woken to poll: what it shows on return is old.
    document.addEventListener("visibilitychange", () => this.status?.state === "live" && this.#draw({ ...this.status, state: "behind" }));
    while (this.mount.isConnected) {
      const answer = await this.#fetchState();
      if (answer) this.#take(answer);
      else this.#lose();
      await new Promise((resolve) => setTimeout(resolve, answer ? POLL_INTERVAL : 1000));
    }
  }

  /** Resolves to whether the server did it. If not, the page says why. */
  async act(action, target = {}) {
    const request = { method: "POST", body: JSON.stringify({ action, source: this.source, ...target }), signal: AbortSignal.timeout(ACTION_PATIENCE) };
    const { error } = await fetch("/_twin/live/act", request)
      .then((response) => response.json())
      .catch(() => ({ error: "The server did not confirm this. Check the picture once it answers again." }));
    clearTimeout(this.hiding);
    Object.assign(this.refusal, { hidden: !error, textContent: error ?? "" });
    this.hiding = setTimeout(() => (this.refusal.hidden = true), REFUSAL_SHOWN);
    return !error;
  }

  async #fetchState() {
    const address = `/_twin/live/state?${new URLSearchParams({ source: this.source, have: this.#version })}`;
    try {
      const response = await fetch(address, { signal: AbortSignal.timeout(PATIENCE) });
      return response.ok ? await response.json() : null;
    } catch {
      return null;
    }
  }

  #take({ status, scene }) {
    this.answeredAt = new Date();
    this.#version = status.version ?? "";
    if (scene) this.#drawScene(scene);
    this.#draw(status);
  }

  #lose() {
    const since = this.answeredAt ? ` since ${this.answeredAt.toLocaleTimeString("en-GB")}` : "";
    const alarm = { key: "offline", level: "critical", title: "Server does not answer", detail: `No answer${since}: this picture is not live. Trying again.`, cars: [] };
    this.#draw({ state: "offline", synthetic: this.status?.synthetic, alarms: [alarm] });
  }

  #drawScene(scene) {
    this.scene = scene;
    // A new color or body type changes the looks, and a restart may change the lanes.
    const plant = JSON.stringify(scene.plant);
    const selected = this.board?.picture.selected?.key;
    if (plant !== this.plant) this.board = new Board(scene, this);
    this.board.draw(scene);
    if (plant !== this.plant) this.board.picture.select(selected ?? null);
    this.plant = plant;
    this.mount.dataset.events = scene.events;
  }

  #draw(status) {
    this.status = status;
    const { state, alarms = [] } = status;
    this.mount.dataset.state = state;
    if (state === "offline" && this.#screen) return this.#drawBars(status, alarms);
    const screen = ["live", "quiet", "behind"].includes(state) ? this.board : state;
    if (screen !== this.#screen) show(this.body, screen.element ?? screenFor(status, this));
    this.#screen = screen;
    this.#drawBars(status, alarms);
  }

  #drawBars(status, alarms) {
    const hasBoard = this.#screen === this.board;
    this.bar.draw(status, hasBoard ? this.scene : null);
    this.alarms.draw(alarms, hasBoard, (cars) => this.board?.picture.select(cars[0]));
  }
}
