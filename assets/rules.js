// The editor of a running plant's rules: it reports clicks, and pauses in typing.
(() => {
  const TYPING_PAUSE = 300;
  let serial = 0;
  let typing;

  const tell = (id, data) => dash_clientside.set_props(id, { data });

  document.addEventListener("click", ({ target }) => {
    const button = target.closest(".live-rules [data-verb]");
    if (button) tell("live-rules-click", { key: "", ...button.dataset, serial: ++serial });
  });

  function typed() {
    clearTimeout(typing);
    typing = setTimeout(() => tell("live-rules-typed", ++serial), TYPING_PAUSE);
  }

  window.dash_clientside = { ...window.dash_clientside, liveRules: { typed } };
})();
