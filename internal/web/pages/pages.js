// The script of every page.
import { $, on, pageOf, post, sleep } from "/common.js";
import "/upload.js";
import "/answer.js";
import "/progress.js";
import "/review.js";

on("submit", "#session", async (form) => {
  await post("/session", "application/octet-stream", form.elements.token?.value ?? "");
  location.reload();
});

// A project's counts and draft follow its edits, and leave the rest of the page as the user has it.
async function followState() {
  while ($("#state[data-pending]")) {
    await sleep(1000);
    const page = await fetch(location.href).then(pageOf, () => null);
    const state = page?.querySelector("#state");
    if (state && !state.isEqualNode($("#state"))) $("#state").replaceWith(state);
  }
}
followState();
