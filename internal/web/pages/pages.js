// The few things that the pages cannot do as plain forms. Users' text only ever goes into textContent.
"use strict";

const $ = (selector) => document.querySelector(selector);
const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
const projectPath = (project) => "/projects/" + encodeURIComponent(project);

function notice(text, className = "warning") {
  Object.assign($("#notice"), { textContent: text, hidden: !text, className });
}

async function post(path, type, body) {
  const response = await fetch(path, { method: "POST", headers: { "Content-Type": type }, body });
  const answer = await response.json().catch(() => ({})); // a proxy's page has no message for us
  if (!response.ok) throw new Error(answer.error ?? `The service answered ${response.status}.`);
  return answer;
}

function nameIn(form, field) {
  const name = form.get(field).trim();
  // Browsers and routers take these out of an address, however they are written.
  if (["", ".", "..", "/"].includes(name)) throw new Error(`A ${field} cannot be named "${name}".`);
  return name;
}

function onSubmit(selector, act) {
  $(selector)?.addEventListener("submit", (event) => {
    event.preventDefault();
    const button = event.target.querySelector("button");
    button.disabled = true; // a second click would send it all again, under new ids
    act(new FormData(event.target))
      .catch((error) => { notice(error.message); scrollTo(0, 0); })
      .finally(() => { button.disabled = false; });
  });
}

notice(sessionStorage.getItem("notice"), "note");
sessionStorage.removeItem("notice");

// A project's counts and draft follow its edits, and leave the rest of the page as the user has it.
async function followState() {
  while ($("#state[data-pending]")) {
    await sleep(1000);
    const page = await fetch(location.href).then((response) => response.text(), () => "");
    const state = new DOMParser().parseFromString(page, "text/html").querySelector("#state");
    if (state && !state.isEqualNode($("#state"))) $("#state").replaceWith(state);
  }
}
followState();

onSubmit("#session", async (form) => {
  await post("/session", "application/octet-stream", form.get("token") ?? "");
  location.reload();
});

onSubmit("#upload", async (form) => {
  const file = form.get("file"), path = projectPath(nameIn(form, "project"));
  const query = new URLSearchParams({ name: file.name, from: form.get("from") ?? "", overwrite: form.has("overwrite") });
  const { notes } = await post(`${path}/upload?${query}`, "application/octet-stream", file);
  // With Kafka, a new project exists only once its events have come back.
  for (let tries = 0; tries < 50 && (await fetch("/v1" + path)).status === 404; tries++) {
    await sleep(200);
  }
  sessionStorage.setItem("notice", notes.join("\n"));
  location = path;
});

// What the user has changed is kept while they move between the lists of one answer.
const request = $("#request");
const key = location.pathname + " " + (new URLSearchParams(location.search).get("request") ?? "");
const changes = JSON.parse(sessionStorage.getItem(key)) ?? { marks: [] };
const marks = new Map(changes.marks); // test id to "pin", "exclude" or ""
const settings = JSON.parse($("[data-settings]")?.dataset.settings ?? "{}");
const save = () => sessionStorage.setItem(key, JSON.stringify({ ...changes, marks: [...marks] }));

function ruled(rule) {
  const kept = (settings[rule] ?? []).filter((id) => !marks.has(id));
  return kept.concat([...marks.keys()].filter((id) => marks.get(id) === rule));
}

function showMarks() {
  for (const button of document.querySelectorAll("[data-rule]")) {
    button.setAttribute("aria-pressed", ruled(button.dataset.rule).includes(button.dataset.test));
  }
  const pinned = ruled("pin").length, excluded = ruled("exclude").length;
  if ($("#marked")) $("#marked").textContent = pinned + excluded ? `${pinned} pinned, ${excluded} excluded` : "";
}

document.addEventListener("click", ({ target }) => {
  if (!target.dataset?.rule) return;
  marks.set(target.dataset.test, target.getAttribute("aria-pressed") === "true" ? "" : target.dataset.rule);
  save();
  showMarks();
});
showMarks();

if (request) {
  const curve = JSON.parse(request.dataset.curve), slider = $("#slider"), budget = request.elements.budget;
  const points = curve.map((point, percent) => `${percent},${100 - 98 * (percent ? point : curve[1]).steps}`).join(" ");
  $(".curve polyline").setAttribute("points", points);
  $(".curve polygon").setAttribute("points", points + " 100,100 0,100");
  const show = () => {
    slider.value = Math.max(1, slider.valueAsNumber);
    const point = curve[slider.valueAsNumber], time = point.time ? `, ${point.time}` : "";
    for (const end of ["x1", "x2"]) $(".curve line").setAttribute(end, slider.value);
    const least = point.tests === Number(request.dataset.floor) ? " (the fewest that cover)" : "";
    $("#keeps").textContent = `${slider.value}%: ${point.tests} tests${least}${time}, with ${Math.round(100 * point.steps)}% of the distinct steps`;
  };
  const follow = (text) => {
    slider.value = text?.endsWith("%") ? parseFloat(text) : 100 * request.dataset.share / request.dataset.total;
    show();
  };
  if (budget) {
    const release = request.elements.release;
    release.value = changes.release ?? release.value;
    release.addEventListener("input", () => { changes.release = release.value; save(); });
    budget.value = changes.budget ?? budget.value;
    budget.addEventListener("input", () => { changes.budget = budget.value; save(); follow(budget.value); });
  }
  follow(budget?.value);
  slider.addEventListener("input", () => {
    show();
    if (budget) changes.budget = budget.value = slider.value + "%";
    save();
  });
}

onSubmit("#request", async (form) => {
  const project = $("main").dataset.project, release = nameIn(form, "release");
  const id = crypto.getRandomValues(new Uint32Array(4)).join("-");
  const data = { ...settings, project, release, budget: form.get("budget"), pin: ruled("pin"), exclude: ruled("exclude") };
  const event = { specversion: "1.0", id, source: "winnow-pages", type: "winnow.release.requested", data };
  await post("/v1/events", "application/cloudevents+json", JSON.stringify(event));
  sessionStorage.removeItem(key);
  location = `${projectPath(project)}/releases/${encodeURIComponent(release)}?request=${id}`;
});
