// The script of every page.
import { $, call, on, pageOf, post, postJSON, sleep, swap } from "/common.js";
import "/upload.js";
import "/answer.js";
import "/request.js";
import "/progress.js";
import "/review.js";
import "/replay.js";

// Some buttons take their row away. The second click of a double one would land on the row that has moved up.
document.addEventListener(
  "click",
  (event) => {
    if (event.detail > 1 && event.target.closest("[data-rule], [data-finding]")) event.stopImmediatePropagation();
  },
  { capture: true },
);

// A page that the browser has kept for Back shows a past that a request or an upload has since changed.
addEventListener("pageshow", ({ persisted }) => {
  if (persisted) location.reload();
});

on("submit", "#session", async (form) => {
  await post("/session", "application/octet-stream", form.elements.token?.value ?? "");
  location.reload();
});

on("submit", "#delete", async (form) => {
  await postJSON(location.pathname + "/delete", Object.fromEntries(new FormData(form)));
  for (let tries = 0; tries < 50 && (await fetch("/v1" + location.pathname)).ok; tries++) {
    await sleep(200);
  }
  location.replace("/");
});

// follow hands take the page anew each second, for as long as an element says that it waits.
async function follow(waiting, take) {
  while ($(waiting)) {
    await sleep(1000);
    const page = await call(location.href).then(pageOf, () => null);
    if (page) take(page);
  }
}

// A project's counts and draft follow its edits, and leave the rest of the page as the user has it.
follow("#state[data-pending]", (page) => {
  const hadFocus = $("#state").contains(document.activeElement);
  swap(page, "#state", "#models");
  if (hadFocus && !$("#state").contains(document.activeElement)) $("#state").focus();
});

follow("#waiting", (page) => {
  if (page.querySelector("#waiting")) return swap(page, "#waiting");
  $("#waiting").id = "";
  location.reload();
});
