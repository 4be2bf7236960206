// Building the page. Text only ever enters it as text nodes.

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {string} classes
 * @param {...(Node | string)} children
 */
export function make(tag, classes, ...children) {
  const element = document.createElement(tag);
  if (classes) element.className = classes;
  element.append(...children);
  return element;
}

/** @param {string} id */
export function byId(id) {
  const element = document.getElementById(id);
  if (!element) throw new Error(`the page has no #${id}`);
  return element;
}

/**
 * @param {string} classes
 * @param {string} label
 * @param {() => void} action
 */
export function button(classes, label, action) {
  const element = make("button", classes, label);
  element.addEventListener("click", action);
  return element;
}

/**
 * A message, with what it has in `backticks` set as code.
 * @param {string} text
 */
export function prose(text) {
  return text.split("`").map((part, index) => (index % 2 ? make("code", "", part) : part));
}

/**
 * Shows the tooltip above a point of the window, or below it where there is no room.
 * @param {number} x
 * @param {number} y
 * @param {string} title
 * @param {string[]} lines
 */
export function showTip(x, y, title, lines = []) {
  const [tip, margin, gap] = [byId("tip"), 8, 14];
  const paragraphs = lines.map((line) => make("p", "", ...prose(line)));
  tip.replaceChildren(make("strong", "", title), ...paragraphs);
  tip.hidden = false;
  const { width, height } = tip.getBoundingClientRect();
  const left = Math.max(margin, Math.min(x - width / 2, innerWidth - width - margin));
  const top = y - gap - height < margin ? y + 2 * gap : y - gap - height;
  tip.style.translate = `${Math.round(left)}px ${Math.round(top)}px`;
}

export function hideTip() {
  byId("tip").hidden = true;
}
