// The learn page: keys for its buttons, and the game's board.

import { Picture } from "./player/picture.js";

function drawBoard(element) {
  const { plant, scene } = JSON.parse(element.dataset.board);
  const cars = JSON.stringify([plant.colors, plant.bodies]);
  if (element.cars !== cars) {
    Object.assign(element, { cars, picture: new Picture(plant, { paintShop: false, look: "sequence" }) });
    element.replaceChildren(element.picture.element);
  }
  element.picture.draw(scene, 600);
}

/** New choices replace the button that had the focus. A hint takes it. */
function keepFocus() {
  const choices = document.querySelector("#game-choices");
  const lost = document.activeElement === document.body;
  (choices?.querySelector(".primary") ?? (lost ? choices?.querySelector("button") : null))?.focus({ preventScroll: true });
}

if (location.pathname === "/learn") {
  new MutationObserver((changes) => {
    for (const { type, target } of changes) if (type === "attributes") drawBoard(target);
    if (changes.some(({ target }) => target.closest("#game-choices"))) keepFocus();
  }).observe(document.body, { subtree: true, childList: true, attributeFilter: ["data-board"] });
  document.addEventListener("click", ({ target }) => {
    if (target.id === "own-lesson" && sessionStorage.scenario) target.search = new URLSearchParams({ scenario: sessionStorage.scenario, lesson: "new" });
  });
  document.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const key = event.key.length === 1 ? event.key.toLowerCase() : event.key;
    const control = [...document.querySelectorAll("[data-keys]")].find((each) => each.dataset.keys.split(" ").includes(key));
    if (!control) return;
    event.preventDefault();
    control.click();
  });
}
