// Puts a view on the page. Whatever comes from the session is set as text, and never as markup.

export const $ = (selector, within = document) => within.querySelector(selector);
export const all = (selector) => [...document.querySelectorAll(selector)];

export function write(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

const signed = (deg) => `${deg < 0 ? "−" : "+"}${Math.abs(deg)}°`;
const capital = (words) => words[0].toUpperCase() + words.slice(1);

export function drawLost(word, why, calm = false) {
  $("#lost").classList.toggle("calm", calm);
  if ($("#mode").textContent !== word) $("main").scrollTop = 0;
  write($("#mode"), word);
  write($("#lost-words"), why);
}

export function draw(view) {
  document.body.classList.toggle("giving", view.giving);
  document.body.classList.toggle("stimulating", view.stimulating);
  write($("#mode"), view.mode);
  write($("#progress"), view.progress);
  const batteries = Object.entries(view.batteries).map(([name, percent]) => `${name} ${percent} %`);
  const who = [view.person, `${view.side} foot`].filter(Boolean).join(", ");
  write($("#batteries"), batteries.length ? `Battery: ${batteries.join(", ")}` : who);
  const mine = view.inControl === view.you;
  write($("#health"), `${view.health}\n${who}. This is ${view.you}${mine ? ", in control" : ""}.`);
  drawNews(view, Boolean(view.inControl) && !mine);
  $("#feet").hidden = !view.angles.length;
  view.angles.forEach((angle, axis) => drawAngle(all("figure")[axis], angle, axis, view));
  for (const row of all(".channel")) row.hidden = !view.channels.length;
  view.channels.forEach((channel, number) => drawChannel(all(".channel")[number], channel));
  write($("#why"), view.why);
  write($("#alerts"), view.alerts.map((words) => `ALERT: ${words}.`).join(" "));
  const mode = view.mode === "EXERCISE" ? view.exercise.mode : view.mode;
  $("[data-order=auto]").setAttribute("aria-pressed", mode === "AUTO");
  $("[data-order=manual]").setAttribute("aria-pressed", mode === "MANUAL");
  $("[data-order=pause]").hidden = view.resting;
  $("[data-order=resume]").hidden = !view.resting;
  $("#practice").hidden = !view.simulated;
  for (const button of all("[data-ask], [data-offer]")) {
    button.hidden = !view.offered.includes(button.dataset.ask ?? button.dataset.offer);
  }
  write($("#block"), `Walk block ${view.block}`);
  write($("#reveal"), view.hidden ? "Show condition" : "Hide condition");
  $("#reveal").dataset.order = view.hidden ? "reveal" : "hide";
  $("#timing").dataset.order = view.timing ? "end_timing" : "start_timing";
  $("#timing").setAttribute("aria-pressed", view.timing);
  document.body.classList.toggle("exercise", Boolean(view.exercise));
  $("#exercise").hidden = !view.exercise;
  write($("#stage"), view.exercise?.stage ?? "");
  write($("#moved"), view.exercise?.moved ?? "");
}

function drawNews(view, watching) {
  for (const [name, waiting] of [["alarm", view.alarms], ["warning", view.warnings]]) {
    const section = $(`#${name}`);
    if (waiting.length && section.dataset.words !== waiting[0]) $("main").scrollTop = 0;
    section.hidden = !waiting.length;
    section.dataset.words = waiting[0] ?? "";
    write($("p", section), `${name === "alarm" ? "ALARM: " : ""}${section.dataset.words}`);
    write($("button", section), waiting.length > 1 ? `Next (${waiting.length - 1})` : "Clear");
  }
  $("#control").hidden = !watching;
  write($("#control-words"), watching ? `${capital(view.inControl)} has control.` : "");
  write($("#assessment"), view.assessment);
}

function drawAngle(figure, angle, axis, view) {
  // Toes up turns the side view anticlockwise. From behind, eversion lifts the outer edge.
  const sense = axis === 1 && view.side === "left" ? 1 : -1;
  figure.dataset.mark = angle.points.at(-1)?.[1] ?? "?";
  write($("b", figure), angle.deg === null ? "–" : signed(Math.round(angle.deg)));
  write($("span", figure), angle.words);
  write($(".aim", figure), `${angle.name} target ${signed(angle.targetDeg)}`);
  $(".shoe", figure).setAttribute("transform", `rotate(${sense * (angle.deg ?? 0)})`);
  $(".target", figure).setAttribute("transform", `rotate(${sense * angle.targetDeg})`);
  $("#outer").setAttribute("x", view.side === "left" ? 26 : 174);
  drawPlot($(".plot", figure), angle.points, view);
}

function drawPlot(plot, points, { bandDeg, plotStrides }) {
  const drawn = JSON.stringify(points);
  if (plot.dataset.drawn === drawn) return;
  plot.dataset.drawn = drawn;
  const errors = points.filter(([, mark]) => mark !== "?").map(([deg]) => Math.abs(deg));
  const spanDeg = Math.max(3 * bandDeg, ...errors);
  const y = (deg) => 50 - 42 * Math.max(Math.min(deg / spanDeg, 1), -1);
  const shape = (kind, attributes, text = "") => {
    const element = document.createElementNS(plot.namespaceURI, kind);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    element.textContent = text;
    return element;
  };
  const [top, bottom] = [y(bandDeg), y(-bandDeg)];
  plot.replaceChildren(
    shape("rect", { class: "band", width: "100%", y: `${top}%`, height: `${bottom - top}%` }),
    ...points.map(([deg, mark], n) =>
      shape("text", { x: `${(100 * (n + 0.5)) / plotStrides}%`, y: `${y(deg)}%` }, mark),
    ),
  );
}

function drawChannel(row, channel) {
  write($(".name", row), `${channel.name} ≤ ${channel.ceiling}`);
  write($("b", row), channel.current);
  write($("small", row), `mA ${channel.outlook}`);
  const hold = $(".hold", row);
  write(hold, channel.held ? "Held" : "Hold");
  hold.dataset.order = channel.held ? "let_go" : "hold";
  hold.setAttribute("aria-pressed", channel.held);
  for (const step of row.querySelectorAll("button:not(.hold)")) {
    step.classList.toggle("idle", !channel.byHand);
  }
}
