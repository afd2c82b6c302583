// Inputs for panels that command a device. Each shows a refusal beside itself, and is off when nothing can be sent.
import { el } from "./dom.js";
import { number } from "./format.js";

function commanding(kind, send, ...children) {
  const problem = el("span", { class: "problem", role: "alert" });
  const element = el("fieldset", { class: `command ${kind}` }, children, problem);
  async function attempt(value) {
    try {
      await send(value);
      problem.textContent = "";
      return true;
    } catch (error) {
      problem.textContent = error.message;
      return false;
    }
  }
  return { element, attempt, problem };
}

export function button(label, send) {
  const { element, attempt } = commanding("button", send, el("button", { onclick: () => attempt() }, label));
  return element;
}

// An element with `show(value)`, for what the device reports. One value is on its way at a time, the newest.
export function slider({ label, min, max, step = "any", value = min, unit = "" }, send) {
  const input = el("input", { type: "range", min, max, step, value });
  const output = el("output");
  const { element, attempt } = commanding(
    "slider",
    send,
    el("label", {}, el("span", {}, label), input),
    output,
  );
  const readOut = () => (output.textContent = `${number(input.valueAsNumber, 3)} ${unit}`.trim());
  let isSending = false;
  input.oninput = async () => {
    readOut();
    if (isSending) return;
    isSending = true;
    for (let sent = null; sent !== input.valueAsNumber;) await attempt((sent = input.valueAsNumber));
    isSending = false;
  };
  function show(reported) {
    if (!isSending && !input.matches(":active")) input.value = reported;
    readOut();
  }
  readOut();
  return Object.assign(element, { show });
}

// A number that is sent on Enter or with Set, never while it is being typed. It has `show(value)` too.
export function setting({ label, min, max, step = "any", value, unit = "" }, send) {
  const input = el("input", { type: "number", required: true, min, max, step, value });
  const set = el("button", { onclick: submit, "aria-label": `Set ${label}` }, "Set");
  const name = el("span", {}, unit ? `${label} (${unit})` : label);
  const { element, attempt, problem } = commanding("setting", send, el("label", {}, name, input), set);
  let hadComma = false; // the browser may drop it unseen, and make 15 of 1,5
  async function submit() {
    if (hadComma) {
      hadComma = false;
      input.value = "";
      problem.textContent = "Write a decimal point, and no comma.";
    } else if (!input.checkValidity()) problem.textContent = input.validationMessage;
    else if (await attempt(input.valueAsNumber)) input.classList.remove("edited");
  }
  function show(reported) {
    value = reported;
    if (!input.classList.contains("edited") && input.value !== String(reported)) input.value = reported;
  }
  input.addEventListener("beforeinput", ({ data }) => (hadComma ||= Boolean(data?.includes(","))));
  input.oninput = () => input.classList.add("edited");
  input.onkeydown = ({ key }) => {
    if (key === "Enter") submit();
    if (key !== "Escape") return;
    hadComma = false;
    input.classList.remove("edited");
    problem.textContent = "";
    show(value ?? "");
  };
  return Object.assign(element, { show });
}
