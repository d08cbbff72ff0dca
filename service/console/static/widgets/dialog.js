import { button, h } from "../lib/dom.js";

/** A modal question. Resolves to whether it was accepted; Escape declines. */
export function ask(title, acceptText, content, { isDestructive = false } = {}) {
  const accept = h(isDestructive ? "button.danger" : "button.primary", acceptText);
  const decline = button("Go back", () => dialog.close(), { autofocus: isDestructive });
  const onsubmit = (event) => {
    event.preventDefault();
    dialog.close("accepted");
  };
  const dialog = h(
    "dialog",
    { "aria-label": title },
    h("form.stack", { onsubmit }, h("h2", title), content, h("div.row.end", decline, accept)),
  );
  document.body.append(dialog);
  dialog.showModal();
  return new Promise((resolve) => {
    dialog.addEventListener("close", () => {
      dialog.remove();
      resolve(dialog.returnValue === "accepted");
    });
  });
}
