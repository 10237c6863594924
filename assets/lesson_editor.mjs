// The panel in which a trainer makes a lesson. The draft stays in this tab until it is saved or dropped.

import { html, show } from "./player/dom.js";
import * as format from "./player/format.js";

class LessonEditor {
  constructor(element) {
    Object.assign(this, { element }, JSON.parse(element.dataset.lesson));
    this.place = `lesson of ${this.scenario}`;
    this.draft = JSON.parse(sessionStorage.getItem(this.place));
    const wanted = this.lesson && this.lesson.key !== this.draft?.key;
    // A save says which version it began from, so that the server can keep what others saved since.
    if (wanted && this.#mayDrop()) this.draft = { ...structuredClone(this.lesson), began: this.lesson };
    dash_clientside.shell.remember({ lesson: null });
    if (this.begins) this.open();
    else this.#draw();
  }

  open() {
    this.draft ??= { title: "", moments: [] };
    this.#draw();
    this.element.querySelector("input").focus();
  }

  #mayDrop() {
    return !this.draft?.moments.length || confirm("Drop what is not saved of the lesson that you were making?");
  }

  #keep() {
    if (this.draft) sessionStorage.setItem(this.place, JSON.stringify(this.draft));
    else sessionStorage.removeItem(this.place);
  }

  /** Makes a change to the draft. One that fails is said, and leaves the draft as it was. */
  async #change(action) {
    try {
      await action();
    } catch (error) {
      const cause = error instanceof TypeError ? "The server does not answer." : error.message;
      show(this.fault, html("p", { class: "notice error" }, cause));
      return;
    }
    this.#draw();
    this.question = null;
  }

  /** What the player shows now. Of a what-if beside its original, it is the what-if. */
  async #here() {
    const { player } = document.querySelector("[data-player]");
    const scene = player?.twins.at(-1)?.scene;
    if (!scene) throw new Error("Wait until the run is shown.");
    player.pause();
    const source = player.sources.at(-1);
    const run = new URLSearchParams(source.query);
    run.delete("scenario");
    const { seen } = await source.ask("seen", { number: scene.position });
    return { run: `${run}`, event: scene.position, view: player.view, look: player.look, seen };
  }

  async #mark() {
    const { moments } = this.draft;
    const count = moments.length;
    await this.#change(async () => moments.push({ ...(await this.#here()), text: "", answers: [], explanation: "" }));
    this.element.querySelectorAll("[name=text]")[count]?.focus();
  }

  async #send(method, path, body) {
    const answer = await fetch(`/_twin/lessons/${path}`, { method, body: JSON.stringify(body) });
    const unreadable = () => ({ error: `The server answered ${answer.status}.` });
    const { error, question, saved, next } = await answer.json().catch(unreadable);
    if (error) throw new Error(error);
    if (question) {
      this.question = this.#ask(question, method === "DELETE", saved);
      return;
    }
    this.draft = null;
    location.assign(next);
  }

  /** The choices after somebody else has changed the lesson. Theirs is the `saved` version. */
  #ask(question, isDeleting, saved) {
    const apart = () => this.#save({ key: undefined, began: undefined });
    const choices = isDeleting
      ? [this.#button("anyway", "Delete it anyway", () => this.#delete(saved), { class: "danger" })]
      : [
          this.#button("apart", "Keep both", apart, { title: "Save yours as another lesson" }),
          this.#button("anyway", "Replace theirs", () => this.#save({ overrules: saved })),
        ];
    return html(
      "div",
      { class: "notice warning stack tight" },
      html("p", {}, question),
      html("div", { class: "row" }, ...choices),
    );
  }

  #delete(began) {
    return this.#send("DELETE", `${this.scenario}/${this.draft.key}`, { began });
  }

  #save(changes) {
    // An empty right answer stays in its place, or a wrong one would move up to it.
    const filled = (answers) => answers.filter((each, place) => each.trim() || (!place && answers.join("").trim()));
    const moments = this.draft.moments.map((each) => ({ ...each, answers: filled(each.answers) }));
    return this.#send("POST", this.scenario, { ...this.draft, moments, ...changes });
  }

  #button(name, label, action, more) {
    const onclick = async ({ target }) => {
      target.disabled = true;
      await this.#change(action);
      target.disabled = false;
    };
    return html("button", { name, onclick, ...more }, label);
  }

  #box(name, label, value, take, rows) {
    const oninput = ({ target }) => {
      take(target.value);
      this.#keep();
    };
    const box = rows ? html("textarea", { name, rows, oninput }, value) : html("input", { name, value, oninput });
    return html("label", { class: "field" }, html("span", { class: "note" }, label), box);
  }

  #moment(moment, number) {
    const { moments } = this.draft;
    const { run, event, view, look } = moment;
    const [right = "", ...wrong] = moment.answers;
    const set = (name) => (value) => Object.assign(moment, { [name]: value });
    const there = `/?${run}&${new URLSearchParams({ scenario: this.scenario, event, view, look })}`;
    const quiet = (title, more) => ({ class: "quiet", title, "aria-label": title, ...more });
    const moveUp = () => moments.splice(number - 1, 0, ...moments.splice(number, 1));
    const moveHere = async () => Object.assign(moment, await this.#here());
    const setRight = (text) => moment.answers.splice(0, 1, text);
    const setWrong = (text) => set("answers")([moment.answers[0] ?? "", ...text.split("\n")]);
    return html(
      "li",
      {},
      html(
        "div",
        { class: "row" },
        html("a", { href: there, class: "grows", title: "Show it" }, `${number + 1}. Event ${format.number(event)}`),
        this.#button("move", "Move here", moveHere, quiet("Move here, to what the twin shows now")),
        this.#button("up", "↑", moveUp, quiet("Earlier in the lesson", { disabled: !number })),
        this.#button("remove", "✕", () => moments.splice(number, 1), quiet("Remove this moment")),
      ),
      this.#box("text", "A line of text, or a question", moment.text, set("text"), 2),
      html(
        "details",
        { open: moment.answers.length > 0 },
        html("summary", {}, "Answers, if it is a question"),
        this.#box("right", "The right answer", right, setRight),
        this.#box("wrong", "Wrong answers, one a line", wrong.join("\n"), setWrong, 2),
        this.#box("explanation", "Why, shown after the answer", moment.explanation, set("explanation"), 2),
      ),
    );
  }

  #draw() {
    const { draft } = this;
    this.#keep();
    if (!draft) return show(this.element);
    const drop = () => this.#mayDrop() && Object.assign(this, { draft: null });
    const remove = () => confirm(`Delete the lesson “${draft.title}”?`) && this.#delete(draft.began);
    const scrolled = this.element.querySelector("ol")?.scrollTop ?? 0;
    const list = html("ol", {}, ...draft.moments.map((moment, number) => this.#moment(moment, number)));
    const notes = [
      "Play or step to a moment, and mark it. A question holds the twin there until it is answered.",
      this.copies && "It is saved with a copy of this scenario.",
      !this.permitted && "To save it, sign in at the top right.",
    ];
    this.fault = html("div", { role: "alert" }, this.question);
    show(
      this.element,
      this.#box("title", "The lesson's title", draft.title, (title) => Object.assign(draft, { title })),
      html("p", { class: "note" }, notes.filter(Boolean).join(" ")),
      html("button", { name: "mark", onclick: () => this.#mark() }, "Mark this moment"),
      list,
      this.fault,
      html(
        "div",
        { class: "row" },
        this.#button("save", "Save and play", () => this.#save(), { class: "primary" }),
        this.#button("cancel", "Cancel", drop),
        draft.key && this.#button("delete", "Delete", remove, { class: "danger push" }),
      ),
    );
    list.scrollTop = scrolled;
  }
}

if (location.pathname === "/") {
  new MutationObserver((_, observer) => {
    const element = document.querySelector("[data-lesson]");
    if (!element) return;
    observer.disconnect();
    const editor = new LessonEditor(element);
    document.addEventListener("click", ({ target }) => target.id === "make-lesson" && editor.open());
  }).observe(document.body, { childList: true, subtree: true });
}
