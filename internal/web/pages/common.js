// What the pages' scripts share. Users' text only ever goes into textContent, or comes as HTML that the service escaped.

export const $ = (selector) => document.querySelector(selector);
export const sleep = (ms) => new Promise((resolve) => setTimeout(resolve, ms));
export const projectPath = (project) => "/projects/" + encodeURIComponent(project);

export function say(element, text) {
  element.textContent = text;
  element.hidden = !text;
  if (text) element.scrollIntoView({ block: "nearest" });
}

async function refusalOf(response) {
  if (response.status === 401 && !response.url.endsWith("/session")) {
    return { error: "You are signed out. Sign in again in another tab, and then try once more. What you have typed stays here." };
  }
  if (response.headers.get("Content-Type")?.startsWith("text/html")) {
    return { error: (await pageOf(response)).querySelector("main[data-project] .lead")?.textContent };
  }
  return response.json().catch(() => ({})); // a proxy's page has no message for us
}

// call fetches, and throws what the service says if it refuses. The error has the status, and the whole answer.
export async function call(path, options) {
  const response = await fetch(path, options).catch(() => {
    throw new Error("Winnow cannot be reached. Check that it is running and that you are online, and then try once more.");
  });
  if (response.ok) return response;
  const answer = await refusalOf(response);
  const error = new Error(answer.error ?? `Winnow could not do that just now (${response.status}). Try once more in a moment.`);
  throw Object.assign(error, { status: response.status, answer });
}

export function post(path, type, body, headers = {}) {
  return call(path, { method: "POST", headers: { "Content-Type": type, ...headers }, body });
}

export const postJSON = (path, value) => post(path, "application/json", JSON.stringify(value));

export async function pageOf(response) {
  return new DOMParser().parseFromString(await response.text(), "text/html");
}

// swap replaces parts of the document with those of another page. The focus stays on the element with the same id.
export function swap(page, ...selectors) {
  const focused = document.activeElement.id;
  for (const selector of selectors) {
    const part = page.querySelector(selector);
    if (!part.isEqualNode($(selector))) $(selector).replaceWith(part);
  }
  document.getElementById(focused)?.focus({ preventScroll: true });
}

export function nameIn(form, field) {
  const name = form.elements[field].value.trim();
  // Browsers and routers take these out of an address, however they are written.
  if (["", ".", "..", "/"].includes(name)) throw new Error(`A ${field} cannot be named "${name}".`);
  return name;
}

// on handles an event of the elements that match, also of later ones. It does one at a time,
// since a second click would send it all again. What act throws is shown in the element that problem names.
export function on(type, selector, act, problem = "#notice") {
  let busy = false;
  document.addEventListener(type, async (event) => {
    const element = event.target.closest(selector);
    if (!element) return;
    event.preventDefault();
    if (busy) return;
    busy = true;
    try {
      say($(problem), "");
      await act(element);
    } catch (error) {
      say($(problem), error.message);
    } finally {
      busy = false;
    }
  });
}
