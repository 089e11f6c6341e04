// Requesting and approving a release, on the page of an answer.
import { $, call, nameIn, on, pageOf, postJSON, projectPath, sleep } from "/common.js";
import { asked, forget, form } from "/wishes.js";

const project = projectPath($("main").dataset.project);

// ask shows a question in an element, and moves the focus there, so that a second Enter does not answer it.
function ask(selector, question) {
  $(selector + " span").textContent = question;
  $(selector).hidden = false;
  $(selector).focus();
}

// request stays on the page if the request fails, so that the user can mend it. replaces says that the release may exist.
async function request(replaces) {
  if (!$("#send")) return; // a reader has pressed Enter
  const name = nameIn(form, "release");
  let response;
  try {
    response = await postJSON(`${project}/request`, { ...asked(), replace: replaces ? name : "" });
  } catch (error) {
    if (error.answer?.replace === undefined) throw error;
    return ask("#exists", error.message + " Give this one another name, or:");
  }
  const { id } = await response.json();
  const address = `${project}/releases/${encodeURIComponent(name)}?request=${id}`;
  await awaitAnswer(address);
  location = address;
}

// awaitAnswer gives up after a while, since the release's own page waits too.
async function awaitAnswer(address) {
  for (let tries = 0; tries < 100; tries++) {
    const { status } = await call(`/v1${address}&format=ids`).catch((error) => error);
    if (status === 422) {
      const page = await pageOf(await call(address));
      throw new Error(page.querySelector(".lead").textContent + "\nYour pins and settings are still here.");
    }
    if (status === 200) return forget();
    await sleep(100);
  }
}

async function approve(approval) {
  const query = "?request=" + encodeURIComponent(approval.dataset.request);
  try {
    await postJSON(`${location.pathname}/approve${query}`, Object.fromEntries(new FormData(approval)));
  } catch (error) {
    if (error.answer?.seen === undefined) throw error;
    approval.elements.seen.value = error.answer.seen;
    approval.querySelector("button").textContent = "Approve this answer all the same";
    return ask("#conflict", error.message);
  }
  forget();
  location.replace(query);
}

on("submit", "#request", () => request(false), "#problem");
on("click", "#replace", () => request(true), "#problem");
on("submit", "#approve", approve);
