// The page of a project's replay.
import { $, call, on, pageOf, swap } from "/common.js";

on("submit", "#replayer", async (form) => {
  const query = "?" + new URLSearchParams(new FormData(form));
  $("#working").textContent = "Replaying. That takes a second or so for each release.";
  try {
    swap(await pageOf(await call(query)), "#replayed");
  } finally {
    $("#working").textContent = "";
  }
  history.replaceState(null, "", query);
  $("#replayed").focus();
});
