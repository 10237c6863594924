// Follows one live plant: asks for its state, one request at a time, and sends what is clicked.

import { laneNames, laneWord } from "../player/buffers.js";
import { html, show } from "../player/dom.js";
import { Actions } from "./actions.js";
import { AlarmStrip } from "./alarms.js";
import { StatusBar } from "./bars.js";
import { Board } from "./board.js";
import { HoldList } from "./holds.js";
import { HandoverNote } from "./notes.js";
import { screenFor } from "./screens.js";

const POLL_INTERVAL = 300;
const PATIENCE = 3000;

export class Watcher {
  #version = "";
  #screen = null;

  /** `source` is the plant's key among the scenarios: live or live-simulated. */
  constructor(mount, source) {
    Object.assign(this, { mount, source, simulated: source !== "live" });
    this.bar = new StatusBar(this);
    this.alarms = new AlarmStrip(this);
    this.holds = new HoldList(this);
    this.note = new HandoverNote();
    this.actions = new Actions(source);
    this.body = html("div", { class: "live-body" });
    const attention = html("div", { class: "attention" }, this.alarms.element, this.bar.strategy, this.holds.button);
    show(mount, this.bar.element, attention, this.holds.element, this.note.element, this.body);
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
  act(action, target) {
    if (!this.scene) return this.actions.perform(action, target);
    const { plant, holds } = this.scene;
    const isLifted = ({ car, lane }) => (car ? action === "unblock" && car === target.car_id : action === "unlock" && lane === target.lane);
    const buffer = target?.buffer ?? "body";
    const whose = plant.reports.includes("sequence") ? ` of the ${buffer === "body" ? "Body" : "Sequence"} Buffer` : "";
    const about = { name: laneNames(plant, buffer)[target?.lane - 1], word: laneWord(plant, buffer), whose, holds: holds.filter((hold) => hold.buffer === buffer && isLifted(hold)) };
    return this.actions.perform(action, target, about);
  }

  showCar(key) {
    this.board?.showCar(key);
  }

  async #fetchState() {
    const address = `/_twin/live/state?${new URLSearchParams({ source: this.source, have: this.#version })}`;
    try {
      const response = await fetch(address, { signal: AbortSignal.timeout(PATIENCE) });
      this.isSignedOut = response.status === 401;
      return response.ok ? await response.json() : null;
    } catch {
      this.isSignedOut = false;
      return null;
    }
  }

  #take({ status, visitor, scene }) {
    this.actions.visitor = visitor;
    this.answeredAt = new Date();
    this.#version = status.version ?? "";
    if (scene) this.#drawScene(scene);
    this.#draw(status);
  }

  #lose() {
    const since = this.answeredAt ? ` since ${this.answeredAt.toLocaleTimeString("en-GB")}` : "";
    const alarm = { key: "offline", level: "critical", title: "Server does not answer", detail: `No answer${since}: this picture is not live. Trying again.`, cars: [] };
    if (this.isSignedOut) Object.assign(alarm, { title: "Signed out", detail: "The server has a new token: this picture is not live. Sign in at the top right." });
    this.#draw({ state: "offline", synthetic: this.status?.synthetic, handover: this.status?.handover, alarms: [alarm] });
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
    const screen = ["live", "break", "quiet", "behind"].includes(state) ? this.board : state;
    if (screen !== this.#screen) show(this.body, screen.element ?? screenFor(status, this));
    this.#screen = screen;
    this.#drawBars(status, alarms);
  }

  #drawBars(status, alarms) {
    const hasBoard = this.#screen === this.board;
    this.bar.draw(status, hasBoard ? this.scene : null, this.board?.view);
    const holds = hasBoard ? this.scene.holds : [];
    this.alarms.draw(alarms, holds, hasBoard);
    this.note.draw(hasBoard ? status.handover : null);
    this.holds.draw(hasBoard ? this.scene : null);
  }
}
