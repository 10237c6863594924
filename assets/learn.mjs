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
  // The button that had the focus is gone with its move.
  setTimeout(() => document.activeElement === document.body && document.querySelector("#game-choices button")?.focus({ preventScroll: true }), 50);
}

if (location.pathname === "/learn") {
  new MutationObserver((changes) => changes.forEach(({ target }) => drawBoard(target))).observe(document.body, {
    subtree: true,
    attributeFilter: ["data-board"],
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
