// Starts the operator's page in the element with `data-live`, once Dash has made it.

import { Watcher } from "./live/watcher.js";

function mountWatcher() {
  const mount = document.querySelector("[data-live]");
  if (!mount) return;
  observer.disconnect();
  new Watcher(mount, mount.dataset.live).watch();
}

const observer = new MutationObserver(mountWatcher);
if (location.pathname.startsWith("/live")) {
  observer.observe(document.body, { childList: true, subtree: true });
  mountWatcher();
}
