// The page of a project's review.
import { $, call, on, pageOf, postJSON, swap } from "/common.js";

on("click", "[data-finding]", async (button) => {
  const signature = Object.fromEntries(new FormData($("#dismisser")));
  await postJSON(location.pathname + "/dismiss", { finding: button.dataset.finding, undo: "undo" in button.dataset, ...signature });
  swap(await pageOf(await call(location.href)), "#headline", "#findings");
  $("#findings").focus({ preventScroll: true });
});

on("submit", "#dismisser", () => {}); // its fields only go with the buttons
