// Draws what src/panel.ts posts. Strings enter the page only through `append`, which never reads them as markup.

const main = document.querySelector("main");

function element(tag, className, ...children) {
  const made = Object.assign(document.createElement(tag), { className });
  made.append(...children);
  return made;
}

function declaration(text) {
  const colon = Math.max(text.indexOf(" :"), 0);
  return element("div", "line", element("span", "name", text.slice(0, colon)), text.slice(colon));
}

function goal({ variables, hypotheses, target }, index, all) {
  return element(
    "section",
    index ? "goal" : "goal first",
    element("h2", "", all.length > 1 ? `Goal ${index + 1} of ${all.length}` : "1 goal"),
    ...[...variables, ...hypotheses].map(declaration),
    element("div", "line target", element("span", "name", "⊢ "), target),
  );
}

window.addEventListener("message", ({ data: { busy = false, place = "", notice, goals = [], messages = [] } }) => {
  main.ariaBusy = String(busy);
  if (busy) return;
  const empty = !goals.length && !messages.length;
  main.replaceChildren(
    element("p", "place", place),
    ...(empty ? [element("p", "", notice ?? "No goals here.")] : []),
    ...goals.map(goal),
    ...messages.map((text) => element("div", "message", text)),
  );
});

acquireVsCodeApi().postMessage("ready");
