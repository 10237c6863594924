// The data page in the browser: choosing, dropping and sending files, and reporting clicks.
(() => {
  const MOST_BYTES = 200e6; // the server checks it too, but only once all has been sent
  const DATA_FILE = /\.(csv|tsv|txt|toml|xls[xmb]?|ods|json|jsonl|ndjson|sqlite3?|db|parquet)(\.gz)?$/i;
  const REREAD = /^(encoding$|constraints\.|events\.(event|lane)$)/;
  const TYPING_PAUSE = 300;
  let serial = 0;
  let typing;
  let chosen = {};

  const page = () => document.querySelector(".page.data");
  const tell = (id, data) => dash_clientside.set_props(id, { data });
  const act = (verb, key = "") => tell("data-action", { verb, key, serial: ++serial });

  function showBusy(text) {
    const busy = document.getElementById("data-busy");
    if (text) busy.dataset.text = text;
    else delete busy.dataset.text;
  }

  function send(files, folder = "") {
    const size = files.reduce((sum, file) => sum + file.size, 0);
    if (size > MOST_BYTES) {
      return act("refuse", `${(size / 1e6).toFixed(1)} MB are more than the limit of 200 MB unpacked.`);
    }
    const form = new FormData();
    form.append("folder", folder);
    for (const file of files) form.append("files", file);
    const request = new XMLHttpRequest();
    request.open("POST", "/_twin/data/upload");
    request.responseType = "json";
    request.upload.onprogress = ({ loaded, total }) =>
      showBusy(loaded < total ? `Sending, ${Math.floor((100 * loaded) / total)}%` : "Reading the files");
    request.onloadend = () => {
      showBusy();
      const { token, error } = request.response ?? {};
      if (token) act("upload", token);
      else act("refuse", error ?? "The files did not reach the server. Is one of them open elsewhere?");
    };
    showBusy("Sending");
    request.send(form);
  }

  async function filesIn(folder) {
    const reader = folder.createReader();
    const files = [];
    for (let batch; (batch = await new Promise((done, fail) => reader.readEntries(done, fail))).length; ) {
      for (const entry of batch.filter((each) => each.isFile && DATA_FILE.test(each.name))) {
        files.push(await new Promise((done, fail) => entry.file(done, fail)));
      }
    }
    return files;
  }

  async function drop({ items, files }) {
    const folder = [...items].map((item) => item.webkitGetAsEntry()).find((entry) => entry?.isDirectory);
    if (!folder) send([...files]);
    else if (files.length > 1) act("refuse", "Drop one folder, or several files.");
    else await filesIn(folder).then((found) => send(found, folder.name), () => act("refuse", "The folder cannot be read."));
  }

  const picker = Object.assign(document.createElement("input"), {
    id: "data-files", type: "file", multiple: true, hidden: true,
  });
  picker.addEventListener("change", () => {
    if (picker.files.length) send([...picker.files]);
    picker.value = ""; // or the same file could not be chosen again
  });
  if (location.pathname.startsWith("/data")) document.body.append(picker);

  for (const type of ["dragover", "dragleave", "drop"]) {
    document.addEventListener(type, (event) => {
      if (!page() || !event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      page().toggleAttribute("data-dragging", type === "dragover");
      if (type === "drop") drop(event.dataTransfer);
    });
  }

  document.addEventListener("click", ({ target, detail }) => {
    const button = target.closest(".page.data [data-verb], .page.data .drop-zone");
    if (!button) return;
    const { verb = "choose", key } = button.dataset;
    if (verb === "show-reading") scrollTo(0, 0);
    if (verb === "choose") picker.click();
    else if (verb.endsWith("constraint")) act(verb, key);
    else if (detail < 2 && !page().querySelector("#data-busy.working")) act(verb, key); // never save twice
  });

  document.addEventListener("keydown", ({ target, key }) => {
    const row = target.closest?.("#data-list tr, #data-list .notice");
    if (key === "Escape") row?.querySelector('[data-verb="list"]')?.click();
    if (key === "Enter" && target.matches("input")) row?.querySelector('[data-verb="rename"]')?.click();
  });

  /** Asks for a new preview after a pause, and for new forms if the files are now read otherwise. */
  function edited(token, shown) {
    const before = chosen;
    chosen = { token, shown };
    dash_clientside.shell.remember({ draft: token, edit: null });
    for (const { id, value } of dash_clientside.callback_context.inputs_list.slice(3).flat()) {
      if (id.kind === "data-role") chosen[`role ${id.key}`] = value;
      else if (["data-column", "data-option"].includes(id.kind) && REREAD.test(id.key)) chosen[id.key] = value;
    }
    const same = before.token === token && before.shown === shown;
    const changed = same && Object.keys(chosen).find((key) => key in before && before[key] !== chosen[key]);
    if (changed) act(changed.startsWith("role ") ? "roles" : "reread", changed);
    clearTimeout(typing);
    const ask = () => document.getElementById("data-preview") && tell("data-edited", ++serial);
    if (token) typing = setTimeout(ask, same || !("token" in before) ? TYPING_PAUSE : 0);
    return dash_clientside.no_update;
  }

  function showMessage(message) {
    if (message) scrollTo(0, 0);
  }

  window.dash_clientside = { ...window.dash_clientside, data: { edited, showMessage } };
})();
