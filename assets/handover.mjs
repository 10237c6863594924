// The buttons of the shift handover.

import { Actions } from "./live/actions.js";

async function addNote({ source, shift }) {
  const actions = new Actions(source);
  actions.visitor = await fetch("/_twin/live/visitor").then(
    (response) => response.json(),
    () => actions.visitor,
  );
  if (await actions.perform("note", { shift })) location.reload();
}

document.addEventListener("click", ({ target }) => {
  if (target.matches(".handover [name=print]")) print();
  if (target.matches(".handover [name=note]")) addNote(target.dataset);
});
