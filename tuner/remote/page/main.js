// What each touch asks for, and what the page shows and sounds at each moment.

import { $, all, draw, drawLost, write } from "./draw.js";
import { openForm } from "./form.js";
import { distrust, isLive, keepLooking, link, order, stop } from "./link.js";
import { alarm, beep, canSound, stayAwake, staysAwake, wake } from "./signals.js";

const HOLD_MS = 1000;
const REFUSAL_MS = 5000;
const STOP_KEYS = [" ", "Escape", "PageUp", "PageDown"]; // as from a clicker

let shown = null; // the last view that was drawn
let refusal = { words: "", untilMs: 0 };
let silenced = false; // the alarm of a lost link

function refresh() {
  const view = link.view;
  const live = isLive() && "mode" in view;
  document.body.classList.toggle("lost", !live);
  if (live) {
    showLive(view);
  } else {
    drawLost(...whyNotLive(view));
  }
  const unheard = link.stop === "unheard" || (link.stop && !live);
  write($("#stop-words"), unheard ? "NOT HEARD: use the stimulator’s switch" : "");
  const worrying = !live && (view?.ended ? view.alarming : shown?.giving || unheard);
  silenced &&= !live;
  $("#silence").hidden = !worrying || silenced;
  alarm(live ? view.alarms.length > 0 : worrying && !silenced);
}

function showLive(view) {
  const lostControl = shown && shown.inControl === shown.you && view.inControl !== view.you;
  if (lostControl || (view.calling && !shown?.calling)) beep(2);
  const count = view.exercise?.countdown;
  if (count && count !== shown?.exercise?.countdown) beep(1);
  if (view !== shown) draw(view);
  shown = view;
  const refused = performance.now() < refusal.untilMs;
  $("#message").classList.toggle("refused", refused);
  write($("#message"), refused ? refusal.words : view.message);
  const doze = staysAwake() ? "" : "This screen may lock itself. Switch that off in its settings.";
  write($("#sound"), canSound() ? (view.stopped ? doze : "") : "Tap anywhere to turn on the sound.");
}

function whyNotLive(view) {
  if (view?.ended) return ["ENDED", `The session is over. ${view.ended}`, !view.alarming];
  if (isLive()) return ["WAIT", view.waiting, !view.alarming];
  if (link.refusal) return ["NO LINK", link.refusal];
  if (!view) return ["NO LINK", "Connecting…", true];
  const cure = "Have the person stand, and go to the computer or the stimulator’s switch.";
  return ["NO LINK", `This page cannot stop the current, which may be on. ${cure}`];
}

function say(words) {
  refusal = { words, untilMs: words ? performance.now() + REFUSAL_MS : 0 };
  refresh();
}

async function send(name, details) {
  say("");
  const answer = await order(name, details);
  if (answer.refused) say(answer.refused);
  return answer;
}

// What can give current is held, not tapped. Sliding off the button gives it up.
function onHold(button) {
  let timer = null;
  const release = () => {
    clearTimeout(timer);
    timer = null;
    button.classList.remove("holding");
  };
  const press = () => {
    release();
    const { stops, block } = link.view; // so that a stop from now on outranks it
    button.classList.add("holding");
    timer = setTimeout(() => {
      release();
      if (button.offsetParent) send(button.dataset.order, { stops, block });
    }, HOLD_MS);
  };
  const tooSoon = () => {
    if (timer) say(`Keep ${button.textContent} pressed for a second.`);
    release();
  };
  button.onpointerdown = (event) => {
    button.releasePointerCapture(event.pointerId); // or a finger would never leave it
    press();
  };
  button.onkeydown = (event) => event.key === "Enter" && !event.repeat && press();
  button.onpointerup = button.onkeyup = tooSoon;
  button.onpointerleave = button.onpointercancel = release;
  return release;
}

const releases = all(".held").map(onHold);
const releaseAll = () => releases.forEach((release) => release());

function stopNow() {
  stop();
  releaseAll();
  say("");
}

$("#stop").onpointerdown = stopNow;
$("#stop").onclick = (event) => event.detail === 0 && stopNow(); // by a key or a screen reader
addEventListener("keydown", (event) => {
  if (STOP_KEYS.includes(event.key) && !(event.key === " " && event.target.inputMode === "text")) {
    event.preventDefault();
    stopNow();
  }
});

for (const button of all("[data-order]:not(.held)")) {
  button.onclick = () => send(button.dataset.order, { channel: Number(button.dataset.channel ?? 0) });
}
for (const name of ["alarm", "warning"]) {
  $(`#clear-${name}`).onclick = () => send("acknowledge", { words: $(`#${name}`).dataset.words });
}
for (const button of all("[data-ask]")) {
  button.onclick = async () => {
    const answer = await send("ask", { question: button.dataset.ask });
    if (answer.refused) return;
    showMore(false);
    openForm(answer);
  };
}

function showMore(open) {
  $("#more").hidden = !open;
  $("#walk").hidden = open;
  $("#show-more").setAttribute("aria-pressed", open);
}

$("#show-more").onclick = () => showMore($("#more").hidden);
$("#silence").onclick = () => (silenced = true);

addEventListener("pointerup", wake);
addEventListener("keydown", wake);
addEventListener("blur", releaseAll);
addEventListener("contextmenu", (event) => event.target.matches("input") || event.preventDefault());
addEventListener("hashchange", () => location.reload()); // the next run's secret
document.addEventListener("visibilitychange", () => {
  releaseAll();
  if (document.visibilityState !== "visible") return;
  distrust();
  stayAwake();
  refresh();
});

// On iOS a keyboard covers the page without shrinking it, and would hide the stop.
function fit() {
  document.body.style.setProperty("--top", `${visualViewport.offsetTop}px`);
  document.body.style.setProperty("--height", `${visualViewport.height}px`);
}
visualViewport.onresize = visualViewport.onscroll = fit;

link.changed = refresh;
setInterval(refresh, 100);
stayAwake();
keepLooking();
