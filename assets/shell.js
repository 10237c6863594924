// The frame's behavior: theme, navigation, the address bar and signing in.
(() => {
  const root = document.documentElement;
  if (localStorage.theme) root.dataset.theme = localStorage.theme;

  function switchTheme() {
    const preferred = matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light";
    const current = root.dataset.theme ?? preferred;
    root.dataset.theme = localStorage.theme = current === "dark" ? "light" : "dark";
  }

  async function signIn() {
    const token = prompt("This server's token (BUFFER_TWIN_TOKEN):");
    if (!token) return;
    const answer = await fetch("/_twin/sign-in", { method: "POST", body: new URLSearchParams({ token }) });
    if (!answer.ok) return alert((await answer.json()).error);
    // These pages are the same for everyone, and a reload would lose what was typed on them.
    if (location.pathname.startsWith("/live")) showSignIn(false);
    else location.reload();
  }

  function showSignIn(isNeeded) {
    document.querySelector("#sign-in")?.toggleAttribute("hidden", !isNeeded);
    if (isNeeded) return;
    for (const each of document.querySelectorAll(".notice")) if (each.textContent.endsWith("sign in at the top right.")) each.hidden = true;
  }

  const linked = new URLSearchParams(location.search);
  let asOpened;
  const RATES = ["cost", "currency", "liters", "cars_a_day"];
  const takesRates = (path) => ["/compare", "/trends", "/study"].includes(path);

  /** Puts values into the address bar without a reload. Empty ones are taken out. */
  function remember(values) {
    const query = new URLSearchParams(location.search);
    for (const [name, value] of Object.entries(values ?? {})) {
      query.delete(name);
      for (const each of [value].flat()) {
        if (each !== null && each !== undefined && each !== "") query.append(name, each);
      }
    }
    if (values?.scenario) sessionStorage.scenario = values.scenario.split("@")[0];
    if (values?.scenario) asOpened ??= query;
    const search = query.toString().replaceAll("%3A", ":").replaceAll("%2C", ",");
    history.replaceState(history.state, "", location.pathname + (search ? `?${search}` : ""));
    markNavigation();
  }

  /** What the user chose or typed goes along. What the page filled in is left to the other scenario. */
  function openScenario(scenario) {
    const [query, next] = [new URLSearchParams(location.search), new URLSearchParams({ scenario })];
    const kept = { "/": ["strategy", "sequence", "steer"], "/study": ["strategy", "sequence", "vary", "replications", "kpi"] };
    for (const name of kept[location.pathname] ?? []) {
      const values = query.getAll(name);
      if (!linked.has(name) && `${values}` === `${asOpened?.getAll(name)}`) continue;
      for (const value of values) if (value !== "recorded") next.append(name, value);
    }
    for (const name of RATES) if (query.has(name) && query.get(name) !== "none") next.set(name, query.get(name));
    // While it plays, the player keeps nothing in the address.
    const player = document.querySelector("#twin-player")?.player;
    for (const name of ["view", "look", "details"]) if (player?.[name]) next.set(name, player[name] === true ? 1 : player[name]);
    location.search = next;
  }

  /** Marks the current page, and lets the run follow to the pages that take one. */
  function markNavigation() {
    const query = new URLSearchParams(location.search);
    const takesRun = (path) => ["/", "/compare", "/trends", "/study"].includes(path);
    // The other pages pass on the scenario that this tab showed last.
    const kept = !(takesRun(location.pathname) && query.has("scenario")) && sessionStorage.scenario;
    const carried = (...names) => new URLSearchParams([...query].filter(([name]) => names.includes(name)));
    // Rates that were typed wait in the tab while it shows a page without them.
    if (takesRates(location.pathname)) sessionStorage.rates = carried(...RATES);
    const { rates } = sessionStorage;
    for (const link of document.querySelectorAll(".top-bar nav a")) {
      if (link.pathname === "/live") link.search = feedInView(query) === "simulated" ? "feed=simulated" : "";
      if (`${location.pathname}/`.startsWith(`${link.pathname}/`)) link.setAttribute("aria-current", "page");
      if (takesRun(link.pathname) && kept) link.search = new URLSearchParams({ scenario: kept });
      else if (takesRun(link.pathname)) {
        const oneRun = ![link.pathname, location.pathname].some((path) => ["/compare", "/study"].includes(path));
        link.search = oneRun ? carried("scenario", "strategy", "sequence", "steer") : carried("scenario");
      }
      if (takesRates(link.pathname) && rates) link.search += `${link.search ? "&" : ""}${rates}`;
    }
    const home = document.querySelector(".top-bar > a");
    if (home && sessionStorage.scenario) home.search = new URLSearchParams({ scenario: sessionStorage.scenario });
  }

  /** The feed that this page shows or rewinds, or else the one that this tab saw last. */
  function feedInView(query) {
    const journal = { live: "real", "live-simulated": "simulated" }[query.get("scenario")?.split("@")[0]];
    const feed = location.pathname.startsWith("/live") ? (query.get("feed") ?? "real") : journal;
    return (sessionStorage.feed = feed ?? sessionStorage.feed ?? "real");
  }

  // Dash drops a failed callback in silence, which would leave old figures under new labels.
  const plainFetch = window.fetch;
  window.fetch = (address, ...more) => {
    const answer = plainFetch(address, ...more);
    answer.then(({ headers }) => headers.has("X-Signed-In") && showSignIn(headers.get("X-Signed-In") === "no"), () => {});
    if (String(address).includes("_dash-update-component")) {
      answer.then(({ status }) => status >= 500 && warnOfStalePage(), warnOfStalePage);
    }
    return answer;
  };
  let leaving = false;
  addEventListener("beforeunload", () => (leaving = true));
  addEventListener("pageshow", () => (leaving = false));
  function warnOfStalePage() {
    if (!leaving) document.querySelector("#stale-page")?.removeAttribute("hidden");
  }

  document.addEventListener("click", ({ target }) => {
    if (target.id === "theme-switch") switchTheme();
    if (target.id === "reload") location.reload();
    if (target.id === "sign-in") signIn();
  });
  new MutationObserver((_, observer) => {
    if (!document.querySelector(".top-bar nav a")) return;
    observer.disconnect();
    markNavigation();
  }).observe(document.body, { childList: true, subtree: true });

  window.dash_clientside = {
    ...window.dash_clientside,
    shell: {
      remember,
      openScenario,
      reload(isDue) {
        if (isDue) location.reload();
      },
      visit(address) {
        if (address) location.assign(address);
      },
    },
  };
})();
