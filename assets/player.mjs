// Gives each element with `data-player` a player, and passes on changes to its settings.

import { Player } from "./player/player.js";

function mountPlayers() {
  for (const mount of document.querySelectorAll("[data-player]")) {
    const settings = mount.dataset.player;
    if (!settings || settings === mount.settings) continue;
    mount.settings = settings;
    mount.player ??= new Player(mount);
    mount.player.open(JSON.parse(settings));
  }
}

new MutationObserver((changes) => {
  if (changes.some(({ type, target }) => type === "attributes" || !target.closest("[data-player]"))) mountPlayers();
}).observe(document.body, { childList: true, subtree: true, attributeFilter: ["data-player"] });
mountPlayers();
