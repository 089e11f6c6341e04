// The page of a release's progress.
import { $, on, postJSON } from "/common.js";

const decide = (action, form) => postJSON(location.pathname.replace(/progress$/, action), Object.fromEntries(new FormData(form)));

on("click", "[data-waive]", (button) => {
  const { test, note } = $("#waive").elements;
  test.value = button.dataset.waive;
  note.focus();
});

on("submit", "#waive", async (form) => {
  await decide("waive", form);
  form.reset();
  location.reload();
});

on("submit", "#withdraw", async (form) => {
  await decide("withdraw", form);
  location.reload();
});
