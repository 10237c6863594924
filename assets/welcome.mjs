// The way in for a first visit. Once it is dismissed, this browser does not show it again.

const KEY = "welcomed";

document.documentElement.toggleAttribute("data-welcomed", Boolean(localStorage[KEY]));
document.addEventListener("click", ({ target }) => {
  if (target.id !== "dismiss-welcome") return;
  localStorage[KEY] = "yes";
  document.documentElement.toggleAttribute("data-welcomed", true);
});
