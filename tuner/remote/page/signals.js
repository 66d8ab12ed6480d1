// Sound, vibration, and keeping the screen awake. As in the console, three beeps are an alarm and
// two call the operator. A low one counts down to a contraction of an exercise.

const ALARM_EVERY_MS = 1500;
const BEEP_MS = 130;
const GAP_MS = 70;

let audio = null;
let alarmedMs = -Infinity;
let awake = null;

export function canSound() {
  return audio?.state === "running";
}

// A browser allows these only after a touch, and takes them back when the page is hidden.
export function wake() {
  if (navigator.audioSession) navigator.audioSession.type = "playback"; // past iOS's silent switch
  audio ??= new AudioContext();
  audio.resume().catch(() => {});
  stayAwake();
}

export async function stayAwake() {
  if (awake && !awake.released) return;
  awake = await navigator.wakeLock?.request("screen").catch(() => null);
}

export function staysAwake() {
  return Boolean(awake && !awake.released);
}

export function beep(times) {
  navigator.vibrate?.(Array.from({ length: 2 * times - 1 }, (_, n) => (n % 2 ? GAP_MS : BEEP_MS)));
  for (let n = 0; n < times && canSound(); n++) {
    const tone = new OscillatorNode(audio, { type: "square", frequency: 330 * times });
    const from = audio.currentTime + (n * (BEEP_MS + GAP_MS)) / 1000;
    tone.connect(new GainNode(audio, { gain: 0.4 })).connect(audio.destination);
    tone.start(from);
    tone.stop(from + BEEP_MS / 1000);
  }
}

// Call it often.
export function alarm(standing) {
  if (!standing) {
    alarmedMs = -Infinity;
  } else if (performance.now() - alarmedMs >= ALARM_EVERY_MS) {
    alarmedMs = performance.now();
    beep(3);
  }
}
