// What every page needs: making elements, and commands that can be copied.
"use strict";

const byId = (id) => document.getElementById(id);

/** An element with attributes and children. A string becomes text, never markup. */
function make(tag, attributes, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

function fill(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  element.append(...children.flat().filter(Boolean));
  return element;
}

function quoteForShell(word) {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** The path of a file for a command. A run folder can be moved, so its place is taken from the page's. */
function pathOf(file) {
  if (file.startsWith("/") || location.protocol !== "file:") return file;
  try {
    return decodeURIComponent(location.pathname.replace(/[^/]*$/, "")) + file;
  } catch {
    return file; // The folder's name is not UTF-8.
  }
}

function commandBox({ before, after }, file) {
  const code = make("code", {}, `${before} ${quoteForShell(pathOf(file))} ${after}`);
  const button = make("button", { "aria-live": "polite" }, "Copy");
  button.addEventListener("click", async () => {
    try {
      await navigator.clipboard.writeText(code.textContent);
      button.textContent = "Copied";
    } catch {
      // A page that is served without TLS has no clipboard.
      getSelection().selectAllChildren(code);
      button.textContent = "Press Ctrl+C";
    }
  });
  button.addEventListener("blur", () => (button.textContent = "Copy"));
  return make("div", { class: "command" }, code, button);
}

/** Opens the finding that the address names, so that a link can lead to one. */
function openLinkedFinding() {
  const finding = document.querySelector("details:target");
  if (!finding) return;
  finding.open = true;
  finding.querySelector("summary").focus();
}

for (const box of document.querySelectorAll(".command")) box.replaceWith(commandBox(box.dataset, box.dataset.file));
addEventListener("hashchange", openLinkedFinding);
addEventListener("load", openLinkedFinding);
