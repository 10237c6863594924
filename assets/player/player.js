// Plays one run, or two on one clock. All of its state is in this tab.
//
// settings: { runs: [{label, query}], event?, time?, autoplay?, speed?, look?, view?, close?, paintShop?, panels?, folded?,
//             end? (the last position shown; once it is lifted, one step follows),
//             brief? (only the picture, its strip, a reason and three figures, until the details are opened), details? (they are open),
//             plain? (fewer controls), byOrder? (cars go by their orders),
//             remember? (keep the position in the address), whatIf? (its choices) }

import { html, show } from "./dom.js";
import { looksOf } from "./looks.js";
import { Source, lastAtMost } from "./source.js";
import { Transport } from "./transport.js";
import { Twin } from "./twin.js";
import { placeOf, sharedPlant, viewFor } from "./views.js";
import { whatIfControls } from "./what_if.js";

const PANEL_INTERVAL = 200;
const ADDRESS_INTERVAL = 1000;
const FASTEST_EXPLAINED = 4;
const FASTEST_GLIDING = 30;
const STALLED_AFTER = 700;

export class Player {
  playing = false;
  twins = [];
  #seeking = null;
  #panelsAt = 0;

  constructor(mount) {
    this.mount = mount;
    document.addEventListener("keydown", (event) => this.#inSight() && this.transport?.press(event));
  }

  get overview() {
    return this.sources[0].overview;
  }

  get plant() {
    return sharedPlant(this.sources.map((source) => source.overview));
  }

  get place() {
    return this.settings.paintShop === false ? "leaving" : placeOf(this.view, this.sources.map((source) => source.overview));
  }

  /** The last position that may be shown. */
  get end() {
    return this.settings.end ?? this.length;
  }

  /** With the whole line in the picture, it goes on until the last car is at Final Assembly. */
  get length() {
    return this.settings.paintShop === false ? this.overview.events : this.overview.end;
  }

  async open(settings) {
    let before = this.twins[0]?.scene ? { ...this.twins[0].scene, playing: this.playing } : this.interrupted;
    if (this.settings?.end != null) before = null;
    const revealed = this.settings?.end != null && settings.end == null;
    this.interrupted = before;
    this.requests?.abort();
    const requests = (this.requests = new AbortController());
    Object.assign(this, { settings, playing: false, twins: [], transport: null, pair: null });
    this.speed ??= settings.speed ?? 4;
    this.look ??= settings.look ?? "paint";
    this.view ??= settings.view;
    this.details ??= Boolean(settings.details || settings.plain);
    delete this.mount.dataset.position;
    try {
      const sources = settings.runs.map((run) => new Source(run, requests.signal));
      await this.#showProgress(sources);
      this.sources = sources;
      this.view = viewFor(this.plant, this.view);
      if (!settings.plain && !looksOf(this.plant).includes(this.look)) this.look = "paint";
      if (sources[1]) this.pair = await sources[0].ask("pair", { other: sources[1].query });
      const start = await this.#startingPosition(before);
      await Promise.all(this.#positions(start).map((position, run) => sources[run].load(position)));
      this.#build();
      this.#seeking = null;
      await this.seek(start);
      if (revealed) await this.step(1);
      if (before?.playing ?? (settings.autoplay && !matchMedia("(prefers-reduced-motion: reduce)").matches)) this.play();
    } catch (error) {
      if (!requests.signal.aborted) this.#fail(error);
    }
  }

  play() {
    if (this.target >= this.end) this.seek(0);
    this.playing = true;
    this.owed = 0;
    this.tickedAt = performance.now();
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame((now) => this.#tick(now));
    this.#drawPanels();
  }

  pause() {
    this.playing = false;
    this.#drawPanels();
  }

  toggle() {
    if (this.playing) this.pause();
    else this.play();
  }

  step(events) {
    this.playing = false;
    return this.seek(this.target + events, Math.abs(events) === 1 ? 450 : 0);
  }

  jump(position) {
    this.playing = false;
    return this.seek(position);
  }

  /** While a chunk loads, further calls only move the target. */
  seek(position, glide = 0) {
    this.target = Math.max(0, Math.min(this.end, position));
    if (this.#seeking || this.#draw(glide)) return this.#seeking;
    const { signal } = this.requests;
    const arrive = async () => {
      do await Promise.all(this.#positions(this.target).map((at, run) => this.sources[run].load(at)));
      while (!this.#draw(glide));
    };
    const stall = setTimeout(() => this.transport?.sayStalled(), STALLED_AFTER);
    this.#seeking = arrive()
      .finally(() => clearTimeout(stall))
      .catch((error) => signal.aborted || this.#fail(error))
      .finally(() => (this.#seeking = null));
    return this.#seeking;
  }

  setSpeed(speed) {
    this.speed = speed;
    this.#drawPanels();
  }

  setLook(look) {
    this.look = look;
    for (const twin of this.twins) twin.picture.setLook(look);
    this.#drawPanels();
  }

  setDetails(details) {
    this.details = details;
    const element = this.mount.firstChild;
    element.classList.toggle("terse", !details);
    element.classList.toggle("brief", Boolean(this.settings.brief) && !details);
    element.classList.toggle("with-strip", Boolean(this.settings.folded) || element.classList.contains("brief"));
    for (const button of element.querySelectorAll("[name=details], [name=deeper]")) button.setAttribute("aria-expanded", details);
    if (this.twins[0].scene) this.#drawPanels();
  }

  setView(view) {
    if (this.settings.paintShop === false || view === this.view) return;
    this.view = view;
    for (const twin of this.twins) twin.setView(view, this.place);
    this.hits = this.#hitPositions();
    this.transport.drawMarks();
    this.#drawPanels();
  }

  /** The picture keeps the car in sight from now on; null lets go of it. */
  #follow(car) {
    if (car === this.followed) return;
    this.followed = car;
    this.followedIn = this.twins[0].picture.viewOfCar(car, this.twins[0].scene);
    for (const twin of this.twins) {
      twin.picture.select(car);
      twin.journey.follow(car);
    }
  }

  async find(id) {
    const { position, car } = await this.sources[0].ask("find", { id });
    if (position === undefined) return false;
    await this.jump(position);
    if (this.view !== "line") this.setView(this.twins[0].picture.viewOfCar(car, this.twins[0].scene) ?? this.view);
    for (const twin of this.twins) twin.picture.select(car);
    return true;
  }

  /** On a long page the keys scroll as usual until the player comes into view. */
  #inSight() {
    const { top, bottom } = this.mount.getBoundingClientRect();
    return this.mount.contains(document.activeElement) || (top < 0.7 * innerHeight && bottom > 0.2 * innerHeight);
  }

  async #showProgress(sources) {
    const [text, bar] = [html("p", {}, "Loading the run…"), html("progress")];
    const shares = sources.map(() => 0);
    const began = performance.now();
    show(this.mount, html("div", { class: "empty-state", role: "status" }, text, bar));
    const report = (run) => (share) => {
      shares[run] = share;
      const mean = shares.reduce((sum, each) => sum + each) / shares.length;
      const seconds = Math.round((performance.now() - began) / 1000);
      if (mean > 0 && mean < 1) bar.value = mean;
      else bar.removeAttribute("value");
      const preparing = seconds < 2 ? "Preparing the run…" : `Compiling the controller for this machine, which happens only once… ${seconds} s`;
      text.textContent = mean === 1 ? "Measuring the run…" : mean ? `Computing the run… ${Math.round(100 * mean)}%` : preparing;
    };
    await Promise.all(sources.map((source, run) => source.open(report(run)).then(() => (shares[run] = 1))));
  }

  async #startingPosition(before) {
    const [source] = this.sources;
    const { event, time, sequenceEvent } = this.settings;
    const positionAt = async (moment) => (await source.ask("position", { time: moment })).position;
    if (!before && event == null && sequenceEvent != null) return (await source.ask("position", { sequence_event: sequenceEvent })).position;
    if (!before) return Math.min(this.length, Math.max(0, event ?? (time == null ? this.overview.opening : await positionAt(time))));
    if (before.position <= this.length) {
      await source.load(before.position);
      if (source.scene(before.position).time === before.time) return before.position;
    }
    const position = await positionAt(before.time);
    return position > 0 && position < this.overview.events ? position : this.overview.opening;
  }

  /** The positions at which a car of either run breaks a constraint. */
  #hitPositions() {
    const [own, others = []] = this.sources.map((source) => source.overview.hits[this.place].positions);
    const starts = this.pair?.from.map((position, stretch) => position + this.pair.leads[stretch]);
    const here = others.map((position) => position - this.pair.leads[Math.max(0, lastAtMost(starts, position))]);
    return [...new Set([...own, ...here])].sort((one, other) => one - other);
  }

  #build() {
    this.hits = this.#hitPositions();
    this.followed = null;
    const line = this.settings.paintShop === false ? { view: "body" } : { onView: (view) => this.setView(view), onSelect: (car) => this.#follow(car) };
    const settings = { ...this.settings, look: this.look, view: this.view, place: this.place, onDetails: () => this.setDetails(!this.details), ...line };
    this.twins = this.sources.map((source) => new Twin(source, settings, (position) => this.jump(position)));
    this.transport = new Transport(this, settings.whatIf && whatIfControls(this, settings.whatIf));
    const kind = `player ${this.pair ? "pair" : "single"} ${settings.plain ? "plain" : ""}`;
    show(this.mount, html("div", { class: kind }, this.transport.element, html("div", { class: "twins" }, this.twins.map((twin) => twin.element))));
    this.setDetails(this.details);
  }

  /** Each run's position when the first is at `position`. */
  #positions(position) {
    return this.pair ? [position, Math.min(this.sources[1].overview.end, position + this.pair.leads[lastAtMost(this.pair.from, position)])] : [position];
  }

  #draw(glide) {
    const scenes = this.#positions(this.target).map((position, run) => this.sources[run].scene(position));
    if (scenes.includes(null)) return false;
    this.twins.forEach((twin, run) => twin.drawPicture(scenes[run], glide));
    const view = this.followed !== null && this.twins[0].picture.viewOfCar(this.followed, scenes[0]);
    if (view && this.followedIn !== (this.followedIn = view) && this.view !== "line") this.setView(view);
    this.mount.dataset.position = this.target;
    if (!this.playing || performance.now() - this.#panelsAt > PANEL_INTERVAL) this.#drawPanels();
    return true;
  }

  #drawPanels() {
    this.#panelsAt = performance.now();
    for (const twin of this.twins) twin.drawPanels(!this.playing || this.speed <= FASTEST_EXPLAINED, this.twins.find((other) => other !== twin));
    this.transport.draw(this.twins[0].scene);
    if (!this.settings.remember || (this.playing && this.remembering)) return;
    // Browsers limit how often the address may change.
    clearTimeout(this.remembering);
    this.remembering = setTimeout(() => this.#remember(), this.playing ? ADDRESS_INTERVAL : 150);
  }

  #remember() {
    this.remembering = null;
    if (!this.mount.isConnected) return;
    dash_clientside.shell.remember({ event: this.target, time: null, sequence_event: null, details: this.details ? 1 : null, look: this.look === "paint" ? null : this.look, view: this.view === viewFor(this.plant) ? null : this.view });
  }

  #tick(now) {
    if (!this.playing || !this.mount.isConnected) return;
    this.frame = requestAnimationFrame((time) => this.#tick(time));
    this.owed += (Math.min(Math.max(now - this.tickedAt, 0), 100) * this.speed) / 1000;
    this.tickedAt = now;
    const events = Math.floor(this.owed);
    this.owed -= events;
    if (!events || this.#seeking) return;
    if (this.target + events >= this.end) this.playing = false;
    this.seek(this.target + events, this.speed > FASTEST_GLIDING ? 0 : Math.min(700, 1800 / this.speed));
    // A failed prefetch is reported when its chunk is needed.
    this.#positions(this.target).forEach((position, run) => this.sources[run].load(position + this.overview.chunk).catch(() => {}));
  }

  #fail(error) {
    Object.assign(this, { playing: false, transport: null });
    const cause = error instanceof TypeError ? "The server does not answer." : error.message;
    const retry = html("button", { onclick: () => this.open(this.settings) }, "Try again");
    show(this.mount, html("div", { class: "empty-state" }, html("h2", {}, "This run cannot be shown"), html("p", { class: "notice error", role: "alert" }, cause), retry));
  }
}
