// The page of an answer. Once the user has typed or pinned anything, all that it shows and downloads is the service's preview.
import { $, call, nameIn, on, pageOf, postJSON, projectPath, say, sleep, swap } from "/common.js";

const form = $("#request");
const project = projectPath($("main").dataset.project);
// A release's name counts too, since it decides which changes and earlier releases it has.
const previewed = ["budget", "per", "testers", "duration", "changes", "release", "relation", "parent"];

// What the user has changed is kept until a request succeeds: fields by name, and marks by test as "pin", "exclude" or "".
// An address with a relation starts a new release that builds on this one.
const relation = new URLSearchParams(location.search).get("relation");
const key = [location.pathname, form?.dataset.request, relation].join(" ");
const saved = JSON.parse(sessionStorage.getItem(key)) ?? {};
const fields = saved.fields ?? (form && relation ? { relation, parent: form.elements.release.value, release: "" } : {});
const marks = new Map(saved.marks);
const base = JSON.parse(form?.dataset.base ?? "{}");

// shown is the query of the list on the page. latest numbers the last that was asked for.
let shown = location.search;
let latest = 0;

const save = () => sessionStorage.setItem(key, JSON.stringify({ fields, marks: [...marks] }));
const isPreview = () => marks.size > 0 || previewed.some((name) => name in fields);

function ruled(rule) {
  const kept = (base[rule] ?? []).filter((id) => !marks.has(id));
  return kept.concat([...marks.keys()].filter((id) => marks.get(id) === rule));
}

function asked() {
  return { ...Object.fromEntries(new FormData(form)), base: { ...base, pin: ruled("pin"), exclude: ruled("exclude") } };
}

function showMarks() {
  for (const button of document.querySelectorAll("[data-rule]")) {
    button.setAttribute("aria-pressed", ruled(button.dataset.rule).includes(button.dataset.test));
  }
  const pinned = ruled("pin").length;
  const excluded = ruled("exclude").length;
  if ($("#marked")) $("#marked").textContent = pinned + excluded ? `${pinned} pinned, ${excluded} excluded` : "";
}

// show puts the answer on the page, with the list that a query names. It reports whether it did.
async function show(query = shown) {
  const own = ++latest;
  $("main").setAttribute("aria-busy", true);
  let page;
  let problem = "";
  try {
    page = await pageOf(await (isPreview() ? postJSON(`${project}/preview${query}`, asked()) : call(location.pathname + query)));
  } catch (error) {
    problem = error.message;
  }
  if (own !== latest) return false;
  $("main").removeAttribute("aria-busy");
  $("main").classList.toggle("outdated", !page);
  say($("#problem"), problem);
  if (!page) return false;
  shown = query;
  swap(page, "#lists", ...(isPreview() ? ["#summary", "#curve"] : []));
  const slider = $("#slider");
  if (slider && slider !== document.activeElement) slider.value = $("#curve").dataset.at;
  showMarks();
  return true;
}

// go opens another list, and puts the focus on the element with an id.
async function go(query, focus) {
  if (!(await show(query))) return;
  // A test that only a preview skips has no address of its own.
  const address = new URLSearchParams(query);
  if (isPreview()) address.delete("test");
  history.pushState({ query }, "", "?" + address);
  (document.getElementById(focus) ?? $("#lists")).focus();
}

function budgetAt(percent) {
  const seconds = Number($("#curve").dataset.seconds);
  if (!seconds) return percent + "%";
  const testers = form.elements.per.value ? Number(form.elements.testers.value) || 1 : 1;
  return Math.ceil((seconds * percent) / 100 / 60 / testers) + " minutes";
}

function showParent() {
  form.elements.parent.hidden = !form.elements.relation.value;
}

function followForm() {
  let timer;
  showParent();
  form.addEventListener("input", ({ target }) => {
    let field = target;
    if (target.id === "slider") {
      field = form.elements.budget;
      field.value = budgetAt(Math.max(1, target.valueAsNumber));
    }
    fields[field.name] = field.value;
    showParent();
    save();
    if (previewed.includes(field.name)) {
      $("main").setAttribute("aria-busy", true);
      clearTimeout(timer);
      timer = setTimeout(show, 300);
    }
  });
}

async function mark(button) {
  const { rule, test } = button.dataset;
  const row = button.closest("tr")?.sectionRowIndex;
  marks.set(test, button.getAttribute("aria-pressed") === "true" ? "" : rule);
  save();
  showMarks();
  await show();
  if (document.activeElement !== document.body) return;
  // The test has moved to another list, so the focus goes to the one in its place.
  ($(`#lists tbody tr:nth-child(${(row ?? 0) + 1}) [data-rule=${rule}]`) ?? $("#lists")).focus();
}

async function download(link) {
  const response = await postJSON(`${project}/preview?format=${link.dataset.format}`, asked());
  const file = document.createElement("a");
  file.download = `${$("main").dataset.project} preview.${link.dataset.format.replace("ids", "txt")}`;
  file.href = URL.createObjectURL(await response.blob());
  file.click();
  setTimeout(() => URL.revokeObjectURL(file.href), 60_000);
}

// request stays on the page if the request fails, so that the user can mend it.
async function request() {
  if (!form.querySelector("button")) return; // a reader has pressed Enter
  const release = `${project}/releases/${encodeURIComponent(nameIn(form, "release"))}`;
  const { id } = await (await postJSON(`${project}/request`, asked())).json();
  for (let tries = 0; tries < 100; tries++) {
    const { status } = await fetch(`/v1${release}?request=${id}&format=ids`);
    if (status === 422) {
      const page = await pageOf(await call(`${release}?request=${id}`));
      throw new Error(page.querySelector(".lead").textContent + "\nYour pins and settings are still here.");
    }
    if (status === 200) {
      sessionStorage.removeItem(key);
      break;
    }
    await sleep(100);
  }
  location = `${release}?request=${id}`;
}

// askToInsist shows what a colleague has done meanwhile. The focus leaves the form's fields, so that a second Enter approves nothing.
function askToInsist(approval, { error, seen }) {
  approval.elements.seen.value = seen;
  approval.querySelector("button").textContent = "Approve this answer all the same";
  $("#conflict span").textContent = error;
  $("#conflict").hidden = false;
  $("#conflict").focus();
}

async function approve(approval) {
  const query = "?request=" + encodeURIComponent(approval.dataset.request);
  try {
    await postJSON(`${location.pathname}/approve${query}`, Object.fromEntries(new FormData(approval)));
  } catch (error) {
    if (error.answer?.seen === undefined) throw error;
    return askToInsist(approval, error.answer);
  }
  sessionStorage.removeItem(key);
  location.replace(query);
}

function followLists() {
  document.addEventListener("click", (event) => {
    const button = event.target.closest("[data-rule]");
    const link = event.target.closest('a[href^="?"]:not([data-reload], [data-format])');
    if (button) mark(button);
    if (!link || event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    go(link.search, link.dataset.focus ?? link.id);
  });
  on("submit", "form[data-query]", (search) => {
    const query = new URLSearchParams(search.dataset.query);
    for (const [name, value] of new FormData(search)) query.set(name, value);
    return go("?" + query, document.activeElement.id);
  });
  addEventListener("popstate", async ({ state }) => {
    const row = $("#back")?.dataset.focus;
    await show(state?.query ?? location.search);
    document.getElementById(row)?.focus();
  });
}

if (form) {
  for (const [name, value] of Object.entries(fields)) {
    if (form.elements[name]) form.elements[name].value = value;
  }
  followForm();
  followLists();
  on("click", "[data-preview] [data-format]", download, "#problem");
  on("submit", "#request", request, "#problem");
  on("submit", "#approve", approve);
  on("click", "#reset", () => {
    sessionStorage.removeItem(key);
    form.reset();
    if (relation) location.search = "";
    else location.reload();
  });
  showMarks();
  if (isPreview()) show();
}
