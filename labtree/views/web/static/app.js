// Joins the link, the store and the parts of the page. Each part is a function that returns its `render`.
import { byId, setText } from "./dom.js";
import { header, showInTitle } from "./header.js";
import { inspector } from "./inspector.js";
import { Link } from "./link.js";
import { log } from "./log.js";
import { notices, toast } from "./notices.js";
import { panels } from "./panels.js";
import { replay } from "./replay.js";
import { Store } from "./store.js";
import { startTheme } from "./theme.js";
import { timeline } from "./timeline.js";
import { tree } from "./tree.js";
import { values } from "./values.js";

let renderers = [];
let isDue = false;

const page = {
  store: null,
  selected: null,

  get canControl() {
    return this.link.isOpen && !this.store.facts.replay && !this.store.now.ending;
  },

  get trouble() {
    const { ending, trouble } = this.store.now;
    if (ending || this.store.facts.replay) return trouble;
    if (!this.link.isOpen) return "Contact with the run is lost. Check the rig.";
    return this.link.isSilent ? "labtree does not answer, so this page may be out of date." : trouble;
  },

  control(request) {
    return this.link.control(request).catch((error) => toast(error.message));
  },

  select(row) {
    this.selected = row;
    this.redraw();
  },

  redraw() {
    if (isDue || !this.store?.now) return;
    isDue = true;
    requestAnimationFrame(render);
  },
};

function render() {
  isDue = false;
  for (const each of renderers) {
    try {
      each();
    } catch (error) {
      reportError(error); // one broken part must not freeze the rest
    }
  }
}

startTheme();
page.link = new Link({
  onFacts(facts) {
    page.store = new Store(facts);
    renderers = [header, notices, replay, inspector, tree, timeline, log, values, panels].map((part) =>
      part(page),
    );
  },
  onFrame(frame) {
    page.store.apply(frame);
    showInTitle(page);
    page.redraw();
  },
  onClose() {
    if (!page.store?.now) setText(byId("phase"), "not connected");
    else showInTitle(page);
    page.redraw();
  },
});
addEventListener("resize", () => page.redraw());
setInterval(() => page.redraw(), 1000);
