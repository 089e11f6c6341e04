// What the user has changed on the page of an answer. It is kept in the tab until a request succeeds.
import { $ } from "/common.js";

export const form = $("#request");
const base = JSON.parse(form?.dataset.base ?? "{}");

// An address with a relation starts a new release that builds on this one.
export const relationOfAddress = new URLSearchParams(location.search).get("relation");
const key = [location.pathname, form?.dataset.request, relationOfAddress].join(" ");
const saved = JSON.parse(sessionStorage.getItem(key));
// fields has values by name, and marks has "pin", "exclude" or "" by test.
const fields = saved?.fields ?? {};
const marks = new Map(saved?.marks);

// A candidate carries what has passed, and a hotfix is about its changes alone, so both need far less than a release.
const defaultsOfRelations = {
  continues: { budget: "10%", per: "", keep: false },
  from: { budget: "10%", per: "", keep: false, coverage: "changed" },
};

const ofNextRelease = JSON.parse(form?.dataset.next || "{}");

const isRenamed = () => form.elements.release.value.trim() !== base.release;
const valueOf = (field) => (field.type === "checkbox" ? field.checked : field.value);
const fieldValues = (names) => Object.fromEntries(names.map((name) => [name, form.elements[name] && valueOf(form.elements[name])]));
// asGiven is what the fields that a relation sets were at first.
const asGiven = form && fieldValues(["budget", "per", "keep", "coverage"]);

function save() {
  sessionStorage.setItem(key, JSON.stringify({ fields, marks: [...marks] }));
}

export function forget() {
  sessionStorage.removeItem(key);
}

// All but the user's own name bear on the answer. A release's name does, since it decides which changes and earlier releases it has.
export const isPreviewed = (name) => name !== "by";
export const isPreview = () => marks.size > 0 || Object.keys(fields).some(isPreviewed);

export function ruled(rule) {
  const kept = (base[rule] ?? []).filter((id) => !marks.has(id));
  return kept.concat([...marks.keys()].filter((id) => marks.get(id) === rule));
}

export function mark(test, rule) {
  marks.set(test, rule);
  save();
}

// asked is the whole form, as the service takes it for a preview or a request.
export function asked() {
  return { ...Object.fromEntries(new FormData(form)), base: { ...base, pin: ruled("pin"), exclude: ruled("exclude") } };
}

function fill(values) {
  for (const [name, value] of Object.entries(values)) {
    const field = form.elements[name];
    if (!field) continue;
    field[field.type === "checkbox" ? "checked" : "value"] = value;
    fields[name] = value;
  }
}

function followRelation() {
  const { relation, release } = form.elements;
  fill({ ...asGiven, ...(defaultsOfRelations[relation.value] ?? (isRenamed() ? ofNextRelease : {})) });
  if (relation.value && release.value === base.release) fill({ release: "" });
}

// followName leaves alone what the user has set.
function followName() {
  if (!isRenamed() || form.elements.relation.value) return;
  fill(Object.fromEntries(Object.entries(ofNextRelease).filter(([name]) => !(name in fields))));
}

// note takes a field that the user has changed.
export function note(field) {
  fields[field.name] = valueOf(field);
  if (field.name === "relation") followRelation();
  if (field.name === "release") followName();
  save();
  showParts();
}

// showParts shows only those of the form that apply.
export function showParts() {
  const { parent, relation } = form.elements;
  parent.hidden = !relation.value;
  $("#renamed").hidden = !isRenamed() || !$("#renamed").firstElementChild;
  $("#reset").hidden = !isPreview();
  $("#exists").hidden = true;
}

if (form) {
  fill({ ...fields });
  if (!saved && relationOfAddress in defaultsOfRelations) {
    fill({ relation: relationOfAddress });
    followRelation();
  }
  showParts();
}
