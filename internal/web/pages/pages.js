// The few things that the pages cannot do as plain forms. Users' text only ever goes into textContent.
"use strict";

const $ = (selector) => document.querySelector(selector);
const projectPath = (project) => "/projects/" + encodeURIComponent(project);

function notice(text) {
  Object.assign($("#notice"), { textContent: text, hidden: !text });
}

async function post(path, type, body) {
  const response = await fetch(path, { method: "POST", headers: { "Content-Type": type }, body });
  const answer = await response.json();
  if (!response.ok) throw new Error(answer.error);
  return answer;
}

function onSubmit(selector, act) {
  $(selector)?.addEventListener("submit", (event) => {
    event.preventDefault();
    act(new FormData(event.target)).catch((error) => { notice(error.message); scrollTo(0, 0); });
  });
}

notice(sessionStorage.getItem("notice"));
sessionStorage.removeItem("notice");

onSubmit("#session", async (form) => {
  await post("/session", "application/octet-stream", form.get("token") ?? "");
  location.reload();
});

onSubmit("#upload", async (form) => {
  const file = form.get("file"), path = projectPath(form.get("project"));
  const query = new URLSearchParams({ name: file.name, from: form.get("from") ?? "" });
  const { notes } = await post(`${path}/upload?${query}`, "application/octet-stream", file);
  // With Kafka, a new project exists only once its events have come back.
  for (let tries = 0; tries < 50 && (await fetch("/v1" + path)).status === 404; tries++) {
    await new Promise((resolve) => setTimeout(resolve, 200));
  }
  sessionStorage.setItem("notice", notes.join("\n"));
  location = path;
});

// What the user has changed is kept while they move between the lists of one answer.
const request = $("#request");
const key = location.pathname + " " + (new URLSearchParams(location.search).get("request") ?? "");
const changes = JSON.parse(sessionStorage.getItem(key)) ?? { marks: [] };
const marks = new Map(changes.marks); // test id to "pin", "exclude" or ""
const settings = JSON.parse(request?.dataset.settings ?? "{}");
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
  const points = curve.map((point, percent) => `${percent},${100 - 98 * point.steps}`).join(" ");
  $(".curve polyline").setAttribute("points", points);
  $(".curve polygon").setAttribute("points", points + " 100,100");
  const show = () => {
    slider.value = Math.max(1, slider.valueAsNumber);
    const point = curve[slider.valueAsNumber], time = point.time ? `, ${point.time}` : "";
    for (const end of ["x1", "x2"]) $(".curve line").setAttribute(end, slider.value);
    $("#keeps").textContent = `${slider.value}%: ${point.tests} tests${time}, with ${Math.round(100 * point.steps)}% of the distinct steps`;
  };
  const follow = (text) => {
    slider.value = text?.endsWith("%") ? parseFloat(text) : 100 * request.dataset.share / request.dataset.total;
    show();
  };
  if (budget) {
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
  const project = $("main").dataset.project, release = form.get("release").trim();
  const id = crypto.getRandomValues(new Uint32Array(4)).join("-");
  const data = { ...settings, project, release, budget: form.get("budget"), pin: ruled("pin"), exclude: ruled("exclude") };
  const event = { specversion: "1.0", id, source: "winnow-pages", type: "winnow.release.requested", data };
  await post("/v1/events", "application/cloudevents+json", JSON.stringify(event));
  sessionStorage.removeItem(key);
  location = `${projectPath(project)}/releases/${encodeURIComponent(release)}?request=${id}`;
});
