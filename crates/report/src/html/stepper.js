"use strict";

const traces = [...document.querySelectorAll(".trace")];
const toggles = { s: "shows-state", r: "shows-rules" };

// Tilts each late arrow down to the cycle that reads it. Rows grow and shrink, so this is redone.
function tilt(trace) {
  const rows = new Map([...trace.querySelectorAll(".step")].map((row) => [row.dataset.cycle, row]));
  const measured = [...trace.querySelectorAll(".arrow[data-until]")].map((arrow) => {
    const from = arrow.getBoundingClientRect();
    const to = rows.get(arrow.dataset.until)?.getBoundingClientRect();
    const end = arrow.classList.contains("late") ? to?.top + 8 : to?.bottom - 2;
    return [arrow, from.width, to ? end - from.bottom : 0];
  });
  for (const [arrow, across, down] of measured) {
    const angle = Math.atan2(down, across) * (arrow.classList.contains("left") ? -1 : 1);
    const flight = arrow.querySelector(".flight").style;
    flight.width = `${Math.hypot(across, down)}px`;
    flight.transform = `rotate(${angle}rad)`;
  }
}

function show(trace, wanted) {
  const steps = [...trace.querySelectorAll(".step")];
  const step = steps[Math.max(0, Math.min(steps.length - 1, wanted))];
  trace.querySelector(".current")?.classList.remove("current");
  step.classList.add("current");
  trace.querySelector(".position").textContent = step.querySelector(".title").textContent;
  tilt(trace);
  const box = trace.querySelector(".steps");
  box.scrollTop = step.offsetTop - (box.clientHeight - step.offsetHeight) / 2;
}

function indexOf(trace, step) {
  return [...trace.querySelectorAll(".step")].indexOf(step);
}

// Tells whether the key means anything.
function press(trace, key) {
  const now = indexOf(trace, trace.querySelector(".current"));
  const toggle = toggles[key.toLowerCase()];
  const target = { ArrowLeft: now - 1, ArrowRight: now + 1, Home: 0, End: Infinity }[key];
  if (toggle) {
    const button = trace.querySelector(`[data-key="${key.toLowerCase()}"]`);
    button.setAttribute("aria-pressed", trace.classList.toggle(toggle));
  } else if (target === undefined) {
    return false;
  }
  show(trace, target ?? now);
  return true;
}

// The trace with the focus, or else the one that fills most of the window.
function activeTrace() {
  const visible = (trace) => {
    const box = trace.getBoundingClientRect();
    return Math.min(box.bottom, innerHeight) - Math.max(box.top, 0);
  };
  const focused = document.activeElement?.closest(".trace");
  if (focused && visible(focused) > 0) return focused;
  return traces.reduce((best, trace) => (visible(trace) > visible(best) ? trace : best), traces[0]);
}

for (const trace of traces) {
  show(trace, 0);
  addEventListener("resize", () => tilt(trace));
  trace.addEventListener("click", (event) => {
    const button = event.target.closest("button");
    const step = event.target.closest(".step");
    if (button) press(trace, button.dataset.key);
    else if (step) show(trace, indexOf(trace, step));
  });
}

document.addEventListener("keydown", (event) => {
  const trace = activeTrace();
  if (!trace || event.ctrlKey || event.altKey || event.metaKey) return;
  // Outside a trace, Home and End keep scrolling the page.
  if (["Home", "End"].includes(event.key) && !trace.contains(document.activeElement)) return;
  if (press(trace, event.key)) {
    event.preventDefault();
    trace.focus({ preventScroll: true });
    trace.scrollIntoView({ block: "nearest" });
  }
});
