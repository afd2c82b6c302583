// Loads the devices' panels into tabs, and gives each its `run`.
import { byId, el, fill, isPressed, setPressed, setText } from "./dom.js";
import { telemetry } from "./telemetry.js";

export function panels(page) {
  const { store } = page;
  const tabs = store.facts.panels.map((panel) => devicePanel(page, panel));
  const plots = el("div", { class: "panel" });
  tabs.push({ title: "Telemetry", root: plots, render: telemetry(store, plots) });
  let current = tabs[0];

  for (const tab of tabs) {
    const onclick = () => {
      current = tab;
      page.redraw();
    };
    tab.button = byId("tabs").appendChild(el("button", { role: "tab", onclick }));
    byId("panels").append(tab.root);
    tab.root.setAttribute("role", "tabpanel");
  }
  byId("enlarge").onclick = ({ target }) => {
    setPressed(target, !isPressed(target));
    byId("right").classList.toggle("enlarged", isPressed(target));
    page.redraw();
  };

  let hasContent = tabs.length > 1;
  return () => {
    hasContent ||= store.telemetry.size > 0;
    byId("right").classList.toggle("without-panel", !hasContent);
    for (const tab of tabs) {
      setText(tab.button, tab.title);
      tab.button.setAttribute("aria-selected", tab === current);
      tab.root.hidden = tab !== current;
    }
    current.render();
  };
}

function devicePanel(page, { device, script: [number, file] }) {
  const { store } = page;
  const body = el("div", { class: "body" });
  const problem = el("p", { class: "problem", hidden: true });
  const tab = {
    title: device,
    root: el("div", { class: "panel", "data-device": device }, problem, body),
    render,
  };
  let module = null;
  let watches = null;

  function complain(error) {
    console.error(error);
    Object.assign(problem, { textContent: `The panel ${file} has a bug: ${error}`, hidden: false });
  }

  function guarded(work) {
    try {
      work();
    } catch (error) {
      complain(error);
    }
  }

  function watch(read, callback) {
    watches.push({ read, callback, seen: undefined });
    page.redraw();
  }

  const run = {
    device,
    params: store.facts.params,
    options: store.facts.devices[device].options,
    simulated: store.facts.simulated,
    get time() {
      return store.now.time;
    },
    get canSend() {
      return page.canControl;
    },
    on: (channel, callback, source = device) =>
      watch(
        () => store.latest(source, channel),
        ({ value, time }) => callback(value, time),
      ),
    onVariable: (name, callback) =>
      watch(
        () => JSON.stringify(store.now.variables[name]),
        (text) => callback(JSON.parse(text)),
      ),
    onRunning: (callback) =>
      watch(
        () => store.now.running,
        (nodes) => callback(Object.keys(nodes).map((id) => store.rowOfNode.get(Number(id)).path)),
      ),
    onTime: (callback) => watch(() => store.now.time, callback),
    history: (channel, field = "", source = device) =>
      store.history(store.latest(source, channel)?.source, channel, String(field)),
    send: (command, value = null) => page.link.control({ do: "command", device, command, value }),
  };

  function render() {
    if (!module) return;
    // A replay has gone back to before a channel's first value, and only a fresh panel shows that.
    if (!watches || watches.some(({ read, seen }) => seen !== undefined && read() === undefined)) {
      watches = [];
      guarded(() => module.default(fill(body), run));
    }
    for (const each of watches) {
      const value = each.read();
      if (value !== each.seen) guarded(() => each.callback((each.seen = value)));
    }
    for (const input of body.querySelectorAll("fieldset.command")) input.disabled = !page.canControl;
  }

  import(`./panels/${number}/${encodeURIComponent(file)}`).then((loaded) => {
    module = loaded;
    tab.title = String(loaded.title ?? device);
    page.redraw();
  }, complain);
  return tab;
}
