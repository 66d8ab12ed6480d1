// The session's questions. The form is no dialog, since a dialog would shut out the stop.

import { $, all, write } from "./draw.js";
import { order } from "./link.js";

const LONGEST = 500; // characters that the session takes

function show(open) {
  $("#form").hidden = !open;
  document.body.classList.toggle("asking", open);
  write($("#form-problem"), "");
}

function make(kind, properties, ...children) {
  const element = Object.assign(document.createElement(kind), properties);
  element.append(...children);
  return element;
}

// With these, one thumb can set a number, and a keypad needs no minus sign.
function stepper(input, by) {
  const onclick = () => {
    const value = Number(input.value.replace(",", ".")) || 0;
    input.value = Number((value + by).toFixed(3));
  };
  return make("button", { type: "button", onclick }, by > 0 ? "+" : "−");
}

export function openForm({ title, fields, prose }) {
  write($("#form-title"), title);
  const rows = Object.entries(fields).map(([label, value], n) => {
    const inputMode = prose ? "text" : "decimal";
    const input = make("input", { id: `field-${n}`, value, inputMode, maxLength: LONGEST });
    const parts = prose ? [input] : [stepper(input, -1), input, stepper(input, 1)];
    const row = make("div", { className: "field" }, ...parts);
    return make("div", {}, make("label", { htmlFor: input.id }, label), row);
  });
  $("#fields").replaceChildren(...rows);
  show(true);
}

$("#cancel").onclick = () => show(false);

$("#form").onsubmit = async (event) => {
  event.preventDefault();
  const { refused } = await order("answer", { texts: all("input").map((input) => input.value) });
  show(Boolean(refused));
  write($("#form-problem"), refused ?? "");
};
