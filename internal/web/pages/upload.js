// The form that tries a file, shows what it would change, and then applies it.
import { $, nameIn, on, pageOf, post, projectPath, say, sleep, swap } from "/common.js";

const form = $("#upload");
// tried is what the trial on the page was of. Only that is applied.
let tried;
let latest = 0;

// contentOf fails for a file that has changed since it was chosen, since browsers then refuse to read it.
function contentOf(file) {
  return file.arrayBuffer().catch(() => {
    form.elements.file.value = "";
    throw new Error(`${file.name} has changed or moved since you chose it. Choose it again.`);
  });
}

function upload() {
  const file = form.elements.file.files[0];
  const query = new URLSearchParams({ name: file.name });
  for (const [name, value] of new FormData(form)) {
    if (name !== "file" && name !== "project") query.append(name, value);
  }
  if (query.get("replace") === "results") {
    query.delete("replace");
    query.set("results", true);
  }
  for (const input of form.querySelectorAll("[data-column]")) {
    if (input.value) query.append("column", `${input.dataset.column}=${input.value}`);
  }
  const project = projectPath(nameIn(form, "project"));
  return { file, project, address: `${project}/upload?${query}` };
}

async function tryFile() {
  const own = ++latest;
  const asked = upload();
  $("#apply")?.remove();
  const response = await post(asked.address + "&try=true", "application/octet-stream", await contentOf(asked.file), { Accept: "text/html" });
  const page = await pageOf(response);
  if (own !== latest) return;
  tried = asked;
  swap(page, "#sheets", "#trial");
  if ($("[data-problem]")) $("#layout").open = true;
}

on("submit", "#upload", async () => {
  await tryFile();
  $("#trial").focus();
});

form?.addEventListener("change", ({ target }) => {
  if (target.id === "force") return;
  if (target.name === "file") $("#sheets").replaceChildren();
  $("#apply")?.remove();
  if (tried && form.checkValidity()) tryFile().catch((error) => say($("#notice"), error.message));
});

// apply does what the check showed. If the project has changed since, it shows a new check instead.
async function apply(button) {
  const force = $("#force");
  if (force && !force.checked) {
    force.focus();
    throw new Error("The project would lose most of what it has. Tick “That is right” if you mean that.");
  }
  try {
    await post(`${tried.address}&checked=${button.dataset.checked}&force=${Boolean(force)}`, "application/octet-stream", await contentOf(tried.file));
  } catch (error) {
    if (error.status === 409) {
      await tryFile();
      $("#trial").focus();
    }
    throw error;
  }
}

on("click", "#apply", async (button) => {
  await apply(button);
  if ("stay" in form.dataset) {
    form.reset();
    return location.reload();
  }
  // With Kafka, a new project exists only once its events have come back.
  for (let tries = 0; tries < 50 && (await fetch("/v1" + tried.project)).status === 404; tries++) {
    await sleep(200);
  }
  location = tried.project;
});
