// The line to the session. The page asks for each view, and so knows how old it can be.

const LIVE_FOR_MS = 800; // so that a lost link shows within a second
const GIVE_UP_MS = 1000;
const AGAIN_MS = 200;

const secret = location.hash.slice(1);

// A reloaded page is the same screen. The name is stored only in between, so a copied tab is not.
let screen = crypto.getRandomValues(new BigUint64Array(1))[0].toString(16).padStart(16, "0");
let orders = 0;
try {
  [screen, orders] = JSON.parse(sessionStorage.getItem("screen")) ?? [screen, orders];
  addEventListener("pageshow", () => sessionStorage.removeItem("screen"));
  addEventListener("pagehide", () => sessionStorage.setItem("screen", JSON.stringify([screen, orders])));
} catch {
  // This browser allows no storage.
}

export const link = {
  view: null, // the last, which may be old
  refusal: "", // why the server turns this page away
  stop: "", // "sending" until the session has taken it, and "unheard" once that is overdue
  changed: () => {},
};
let askedMs = -Infinity;
let stopsSent = 0;

export function isLive() {
  return performance.now() - askedMs < LIVE_FOR_MS;
}

// A sleeping phone's clock may stand still, so what it had before proves nothing.
export function distrust() {
  askedMs = -Infinity;
}

async function post(path, message) {
  const patience = new AbortController();
  const timer = setTimeout(() => patience.abort(), GIVE_UP_MS);
  try {
    const response = await fetch(path, {
      method: "POST",
      headers: { Authorization: `Bearer ${secret}`, "X-Screen": screen },
      body: message && JSON.stringify(message),
      signal: patience.signal,
    });
    if (response.ok) return await response.json();
    return { refused: await response.text(), stranger: [401, 403].includes(response.status) };
  } catch {
    return { lost: true };
  } finally {
    clearTimeout(timer);
  }
}

const rest = () => new Promise((resolve) => setTimeout(resolve, AGAIN_MS));

// The session answers ten times a second, which paces this without a timer.
export async function keepLooking() {
  while (!link.view?.ended) {
    const asked = performance.now();
    const answer = await post("look", {
      ticket: link.view?.ticket ?? null,
      visible: document.visibilityState === "visible",
    });
    link.refusal = answer.refused ?? "";
    if ("ticket" in answer) [link.view, askedMs] = [answer, asked];
    link.changed();
    if (answer.stranger) return;
    if (!("ticket" in answer)) await rest();
  }
}

// It is sent once and never queued. Gives the answer, with `refused` if it did nothing.
export async function order(name, details = {}) {
  if (!isLive()) return { refused: "There is no link, so that was not sent." };
  const { ticket, stops } = link.view;
  const answer = await post("order", { ticket, stops, number: ++orders, name, ...details });
  return answer.lost ? { refused: "No answer came. Check whether that took effect." } : answer;
}

// It goes at once, whatever else is on its way, and again and again until it is taken.
export async function stop() {
  const mine = ++stopsSent;
  link.stop ||= "sending";
  while (mine === stopsSent) {
    const answer = await post("stop");
    if (mine !== stopsSent) return;
    link.stop = (answer.lost || answer.refused) && !link.view?.ended ? "unheard" : "";
    link.changed();
    if (!link.stop || answer.stranger) return;
    await rest();
  }
}
