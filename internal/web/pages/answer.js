// The page of an answer. Once the user has typed or pinned anything, all that it shows and downloads is the service's preview.
import { $, call, on, pageOf, postJSON, projectPath, say, swap } from "/common.js";
import { asked, forget, form, isPreview, isPreviewed, mark, note, relationOfAddress, ruled, showParts } from "/wishes.js";

const project = projectPath($("main").dataset.project);

// shown is the query of the list on the page. latest numbers the last that was asked for.
let shown = location.search;
let latest = 0;
let typing;

function showMarks() {
  const ids = { pin: ruled("pin"), exclude: ruled("exclude") };
  for (const button of document.querySelectorAll("[data-rule]")) {
    button.setAttribute("aria-pressed", ids[button.dataset.rule].includes(button.dataset.test));
  }
  if ($("#marked")) $("#marked").textContent = ids.pin.length + ids.exclude.length ? `${ids.pin.length} pinned, ${ids.exclude.length} excluded` : "";
}

// fetchAnswer stays with a release's own request, even once a newer one has an answer.
function fetchAnswer(query) {
  if (isPreview()) return postJSON(`${project}/preview${query}`, asked());
  const pinned = new URLSearchParams(query);
  if (form.dataset.request) pinned.set("request", form.dataset.request);
  return call(`${location.pathname}?${pinned}`);
}

// show puts the answer on the page, with the list that a query names. It reports whether it did.
async function show(query = shown) {
  const own = ++latest;
  clearTimeout(typing);
  $("main").setAttribute("aria-busy", true);
  let page;
  let problem = "";
  try {
    page = await pageOf(await fetchAnswer(query));
    if (!page.querySelector("#lists > *")) throw new Error(page.querySelector(".lead").textContent);
  } catch (error) {
    page = undefined;
    problem = error.message;
  }
  if (own !== latest) return false;
  $("main").removeAttribute("aria-busy");
  $("main").classList.toggle("outdated", !page);
  say($("#problem"), problem);
  if (!page) return false;
  shown = query;
  // A draft or a preview may have moved on, so all its numbers are replaced together.
  const isFixed = form.dataset.request && !isPreview();
  swap(page, "#lists", ...(isFixed ? [] : ["#summary", "#curve"]));
  const slider = $("#slider");
  slider.hidden = !$("#curve").dataset.at;
  if (slider !== document.activeElement) slider.value = $("#curve").dataset.at;
  showMarks();
  return true;
}

// go opens another list, and puts the focus on the element with an id.
async function go(query, focus) {
  if (!(await show(query))) return;
  // A test that only a preview skips has no address of its own.
  const address = new URLSearchParams(query);
  if (isPreview()) address.delete("test");
  if (relationOfAddress) address.set("relation", relationOfAddress);
  history.pushState({ query }, "", "?" + address);
  const target = document.getElementById(focus) ?? $("#lists");
  target.focus();
  if (target.id === "lists") target.scrollIntoView();
}

function budgetAt(percent) {
  const seconds = Number($("#curve").dataset.seconds);
  if (!seconds) return percent + "%";
  const testers = form.elements.per.value ? Number(form.elements.testers.value) || 1 : 1;
  return Math.ceil((seconds * percent) / 100 / 60 / testers) + " minutes";
}

function followForm() {
  form.addEventListener("input", ({ target }) => {
    let field = target;
    if (target.id === "slider") {
      field = form.elements.budget;
      field.value = budgetAt(Math.max(1, target.valueAsNumber));
    }
    note(field);
    if (isPreviewed(field.name)) {
      $("main").setAttribute("aria-busy", true);
      clearTimeout(typing);
      typing = setTimeout(show, 300);
    }
  });
  // Enter requests the release only from its name, or the user's. In any other field it previews.
  form.addEventListener("keydown", (event) => {
    if (event.key !== "Enter" || !event.target.matches("input:not([name=release], [name=by]), select")) return;
    event.preventDefault();
    if (event.target.name === "budget") note(event.target);
    show();
  });
}

async function toggle(button) {
  const { rule, test } = button.dataset;
  const row = button.closest("tr")?.sectionRowIndex;
  mark(test, button.getAttribute("aria-pressed") === "true" ? "" : rule);
  showParts();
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

function followLists() {
  document.addEventListener("click", (event) => {
    const button = event.target.closest("[data-rule]");
    const link = event.target.closest('a[href^="?"]:not([data-reload], [data-format])');
    if (button) toggle(button);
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
  // The suite may have changed while the user was in another tab.
  document.addEventListener("visibilitychange", () => {
    if (!document.hidden && (isPreview() || !form.dataset.request)) show();
  });
}

if (form) {
  followForm();
  followLists();
  on("click", "[data-preview] [data-format]", download, "#problem");
  on("click", "#reset", () => {
    forget();
    if (relationOfAddress) location.search = "";
    else location.reload();
  });
  showMarks();
  if (isPreview()) show();
}
