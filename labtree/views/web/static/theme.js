import { byId, fill } from "./dom.js";
import { icon } from "./icons.js";

// It follows the system until the operator chooses.
export function startTheme() {
  const system = matchMedia("(prefers-color-scheme: dark)");
  const root = document.documentElement;
  const apply = () =>
    (root.dataset.theme = localStorage.getItem("theme") ?? (system.matches ? "dark" : "light"));
  system.addEventListener("change", apply);
  fill(byId("theme"), icon("theme")).addEventListener("click", () => {
    localStorage.setItem("theme", root.dataset.theme === "dark" ? "light" : "dark");
    apply();
  });
  apply();
}
