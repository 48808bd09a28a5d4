"use strict";

// The charts are complete without this script. It reads their points back, and replays them.

const REPLAY_SECONDS = { least: 4, most: 20 }; // a replay takes its real time, within these

/** Each of the next three returns a function that shows its element at an index of the time grid. */
function cursor(line, last) {
  return (index) => line.setAttribute("transform", `translate(${(line.dataset.span * index) / last})`);
}

function traveller(body) {
  const trail = body.previousElementSibling;
  const words = trail.getAttribute("d").split(" "); // one a time; "m0,0" where it was not seen
  return (index) => {
    const [x, y] = words[index].slice(1).split(",");
    trail.setAttribute("d", words.slice(0, index + 1).join(" "));
    body.setAttribute("visibility", words[index][0] === "m" ? "hidden" : "visible");
    body.setAttribute("cx", x);
    body.setAttribute("cy", y);
  };
}

function growingSet(polygon, stride) {
  const frames = polygon.dataset.frames.split(";").map((frame) => frame.split(/[ ,]/).map(Number));
  return (index) => {
    const position = Math.min(index / stride, frames.length - 1);
    const [from, to] = [frames[Math.floor(position)], frames[Math.ceil(position)]];
    polygon.setAttribute("points", from.map((v, i) => v + (position % 1) * (to[i] - v)).join(" "));
  };
}

function enableReplay(section, slider) {
  const all = (selector) => [...section.querySelectorAll(selector)];
  const [button, clock] = all(".controls button, .controls output");
  const [last, step] = [Number(slider.max), Number(slider.dataset.step)];
  const seconds = Math.min(Math.max(last * step, REPLAY_SECONDS.least), REPLAY_SECONDS.most);
  const views = [
    ...all(".cursor").map((line) => cursor(line, last)),
    ...all("circle").map(traveller),
    ...all("polygon").map((polygon) => growingSet(polygon, slider.dataset.frame)),
  ];
  let request = null;

  function show() {
    clock.value = `t = ${(slider.valueAsNumber * step).toFixed(3)} s`;
    for (const view of views) view(slider.valueAsNumber);
  }

  function pause() {
    cancelAnimationFrame(request);
    request = null;
    button.textContent = "Play";
  }

  function play() {
    const over = slider.valueAsNumber >= Number(slider.defaultValue);
    const [from, began] = [over ? 0 : slider.valueAsNumber, performance.now()];
    button.textContent = "Pause";
    (function advance() {
      slider.value = from + ((performance.now() - began) / 1000 / seconds) * last;
      show();
      if (slider.valueAsNumber < last) request = requestAnimationFrame(advance);
      else pause();
    })();
  }

  button.addEventListener("click", () => (request === null ? play() : pause()));
  slider.addEventListener("input", () => (pause(), show()));
  show();
}

/** Pointing at a robot anywhere brings it forward everywhere. */
function enableChoosing(section) {
  let current;
  section.addEventListener("pointerover", (event) => {
    const chosen = event.target.closest(".robot")?.dataset.robot;
    if (chosen === current) return;
    current = chosen;
    section.classList.toggle("choosing", chosen !== undefined);
    for (const each of section.querySelectorAll(".robot")) {
      each.classList.toggle("chosen", each.dataset.robot === chosen);
    }
  });
}

for (const slider of document.querySelectorAll("input[type=range]")) {
  enableReplay(slider.closest("section"), slider);
  enableChoosing(slider.closest("section"));
}
