// Building elements. A string only ever becomes a text node or an attribute's value, never markup.

const SVG = "http://www.w3.org/2000/svg";

/** h("p.hint", { id: "x", onclick }, "text", [more]): the attributes may be left out. */
export function h(selector, ...rest) {
  const [tag, ...classes] = selector.split(".");
  return build(document.createElement(tag), classes, rest);
}

export function svg(selector, ...rest) {
  const [tag, ...classes] = selector.split(".");
  return build(document.createElementNS(SVG, tag), classes, rest);
}

function build(element, classes, rest) {
  if (classes.length) element.classList.add(...classes);
  const attributes = rest[0]?.constructor === Object ? rest.shift() : {};
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) element.addEventListener(name.slice(2), value);
    else if (isPresent(value)) element.setAttribute(name, value === true ? "" : value);
  }
  return fill(element, rest);
}

function isPresent(value) {
  return value !== null && value !== undefined && value !== false;
}

/** Replace an element's children. Lists are flattened; null and false are skipped. */
export function fill(element, ...children) {
  element.replaceChildren(...children.flat(Infinity).filter(isPresent));
  return element;
}

/** Change a text only if it differs, so that a selection survives and a reader is not retold. */
export function say(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

export function link(route, ...children) {
  return h("a", { href: `./#/${route}` }, children);
}

export function go(route) {
  location.hash = `#/${route}`;
}

export function button(text, onclick, attributes = {}) {
  return h("button", { type: "button", onclick, ...attributes }, text);
}

let ids = 0;

/** A control with its label above and a hint below. */
export function field(label, control, hint) {
  control.id ||= `field-${++ids}`;
  if (hint) control.setAttribute("aria-describedby", `${control.id}-hint`);
  return h(
    "div.field",
    h("label", { for: control.id }, label),
    control,
    hint ? h("p.hint", { id: `${control.id}-hint` }, hint) : null,
  );
}

/** `options` are [value, text] pairs. */
export function select(options, value, onchange, attributes = {}) {
  return h(
    "select",
    { onchange: (event) => onchange(event.target.value), ...attributes },
    options.map(([each, text]) => h("option", { value: each, selected: each === value }, text)),
  );
}

export function card(title, ...children) {
  return h("section.card", { "aria-label": title }, h("h2", title), children);
}

export function heading(title, ...beside) {
  return h("div.heading", h("h1", title), beside);
}

/** A user's symbol, kept from reordering or joining the text around it. */
export function symbol(text) {
  return h("bdi.symbol", text);
}
