// A click or Enter enlarges a figure, and any click or Escape closes it. Words that were searched for are marked.
"use strict";

function enlarge(figure) {
  const dialog = Object.assign(document.createElement("dialog"), { className: "enlarged" });
  dialog.append(
    Object.assign(document.createElement("button"), { textContent: "Close" }),
    Object.assign(new Image(), { src: figure.src, alt: figure.alt }),
  );
  dialog.addEventListener("click", () => dialog.close());
  dialog.addEventListener("close", () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
}

document.addEventListener("DOMContentLoaded", () => {
  // Sphinx takes any page with its search script for the search page, and this theme puts that on all of them.
  if (!document.getElementById("search-results")) SphinxHighlight.highlightSearchWords();

  for (const figure of document.querySelectorAll(".bd-article img")) {
    figure.tabIndex = 0;
    figure.addEventListener("click", () => enlarge(figure));
    figure.addEventListener("keydown", (event) => {
      if (event.key !== "Enter") return;
      event.preventDefault(); // or it would press Close
      enlarge(figure);
    });
  }
});
