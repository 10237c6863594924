// The room that a car takes on the floor, and the shapes that every part of the floor is drawn with.

import { svg } from "./dom.js";

export const CAR_PITCH = 38;
export const CAR_ROW = 23;

export const track = (d) => svg("path", { class: "track", d });

export const label = (x, y, text, kind = "label") => svg("text", { class: kind, x, y }, text);

export const box = (x, y, width, height, kind = "zone") => svg("rect", { class: kind, x, y, width, height, rx: 6 });

export const padlock = (x, y) =>
  svg("path", {
    class: "padlock",
    d: "M-4.5-1h9v7h-9zM-2.5-1v-2a2.5 2.5 0 0 1 5 0v2",
    transform: `translate(${x} ${y - 1})`,
  });
