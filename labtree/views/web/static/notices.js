// What must not be missed: lost contact, the tree's questions, how the run ended, and refused controls.
import { byId, el, refill, setText } from "./dom.js";
import { number } from "./format.js";

const TOAST_TIME = 6000;
let toastTimer;

export function toast(text) {
  Object.assign(byId("toast"), { textContent: text, hidden: false });
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => (byId("toast").hidden = true), TOAST_TIME);
}

export function notices(page) {
  const forms = new Map();

  return () => {
    const { questions, ending, metrics, phase } = page.store.now;
    byId("trouble").hidden = !page.trouble;
    setText(byId("trouble"), page.trouble);

    // Each question keeps its form, so that a second one does not wipe a half-typed answer.
    for (const [id, form] of forms) {
      if (questions.some((asked) => asked.number === id)) continue;
      form.remove();
      forms.delete(id);
    }
    for (const asked of questions) {
      if (!forms.has(asked.number))
        forms.set(asked.number, byId("questions").appendChild(question(page, asked)));
      forms.get(asked.number).firstChild.disabled = !page.canControl;
    }

    byId("ending").hidden = !ending;
    byId("ending").className = `notice ${{ succeeded: "good", cancelled: "" }[phase] ?? "alarm"}`;
    refill(byId("ending"), [ending, metrics], () => ending && outcome(ending, metrics));
  };
}

function question(page, asked) {
  const field = el("input", { value: asked.default, "aria-label": asked.question, autocomplete: "off" });
  const choice = (text) => el("button", { value: text, class: text === asked.default && "primary" }, text);
  const answers = asked.choices.length
    ? asked.choices.map(choice)
    : [field, el("button", { class: "primary" }, "Answer")];
  const onsubmit = (event) => {
    event.preventDefault();
    const text = asked.choices.length ? event.submitter.value : field.value;
    page.control({ do: "answer", number: asked.number, text });
  };
  return el(
    "form",
    { class: "notice question", onsubmit },
    el("fieldset", {}, el("b", {}, asked.question), answers),
  );
}

function outcome([headline, ...story], metrics) {
  const figures = Object.entries(metrics).map(([name, value]) =>
    el("span", {}, `${name} `, el("b", {}, number(value))),
  );
  return [
    el("div", { class: "outcome" }, el("b", {}, headline), figures),
    story.length > 0 && el("pre", {}, story.join("\n")),
  ];
}
