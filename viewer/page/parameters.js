// The list of parameters, each with its field, its slider or switch, and its range in words.

import { button, byId, hideTip, make, prose, showTip } from "./dom.js";
import { spell } from "./family.js";
import { figure } from "./numbers.js";
import { admits, ends } from "./range.js";
import { Slider } from "./slider.js";

/** @import { Parameter, Range } from "./answers.js" */
/** @import { Family } from "./family.js" */
/** @import { Gallery } from "./gallery.js" */

const SOURCES = { given: "", follows: "follows others", solver: "left to the solver" };

export class Parameters {
  /** @type {Row[]} */
  #rows = [];
  #shape = "";
  #family;
  #gallery;

  /**
   * @param {Family} family
   * @param {Gallery} gallery
   */
  constructor(family, gallery) {
    this.#family = family;
    this.#gallery = gallery;
    byId("reset").addEventListener("click", () => family.reset());
  }

  show() {
    const [family, list] = [this.#family, byId("parameters")];
    const forms = family.parameters.map((it) => [it.name, it.kind, it.unit, it.choices]);
    const shape = JSON.stringify(forms);
    if (shape !== this.#shape) {
      this.#shape = shape;
      this.#rows = family.parameters.map((it) => new Row(it, family, this.#gallery));
      list.replaceChildren(...this.#rows.map((row) => row.element));
    }
    this.#rows.forEach((row, index) => row.show(family.parameters[index]));
    list.inert = !family.connected || !family.member?.parameters;
    byId("parameter-section").hidden = !family.member?.parameters && this.#rows.length === 0;
    byId("no-parameters").hidden = this.#rows.length > 0;
    byId("reset").hidden = family.settings.size + family.shelved.size === 0;
  }
}

class Row {
  element = make("div", "parameter");
  #source = make("span", "source");
  #doc = make("p", "doc");
  #words = make("p", "words");
  #refusal = make("p", "fault");
  #field = make("input", "");
  /** The field holds text that has not been entered yet. */
  #editing = false;
  /** @type {Slider | Switch} */
  #control;
  #actions;
  #family;
  #gallery;

  /**
   * @param {Parameter} parameter
   * @param {Family} family
   * @param {Gallery} gallery
   */
  constructor(parameter, family, gallery) {
    this.#family = family;
    this.#gallery = gallery;
    const { name, kind, unit } = parameter;
    const move = (/** @type {number} */ value) => family.set(name, spell({ parameter, value }));
    const labels = kind === "bool" ? ["false", "true"] : parameter.choices;
    this.#control = labels ? new Switch(name, labels, move) : new Slider(parameter, move);
    const actions = (this.#actions = {
      reset: button("link", "Reset", () => family.set(name, undefined)),
      unset: button("link", "Unset", () => family.set(name, null)),
      gallery: button("link", "Gallery", () => gallery.toggle(name)),
    });
    actions.reset.title = "Go back to the value that the page started with";
    actions.unset.title = "Take its value away, and leave it to the solver";
    actions.gallery.title = "Show one member for each stable interval";

    const entry = make("label", "field", this.#field, make("span", "unit", unit));
    const offers = make("div", "offers", make("div", "", actions.reset, actions.unset));
    const head = make("div", "head", make("span", "name", name), this.#source, offers);
    if (!parameter.choices) head.append(kind === "bool" ? this.#control.element : entry);
    const foot = make("div", "foot", this.#words, actions.gallery);
    const slider = kind === "bool" ? [] : [this.#control.element];
    this.element.append(head, this.#doc, ...slider, foot, this.#refusal);
    this.element.dataset.name = name;
    this.#refusal.role = "alert";
    this.#listenToField(name);
  }

  /** @param {string} name */
  #listenToField(name) {
    const [field, family] = [this.#field, this.#family];
    Object.assign(field, { ariaLabel: `Value of ${name}`, spellcheck: false, placeholder: "?" });
    const finish = (/** @type {boolean} */ keep) => {
      const entered = this.#editing && keep;
      this.#editing = false;
      if (entered) family.set(name, field.value.trim() || undefined);
      const parameter = family.parameters.find((it) => it.name === name);
      if (parameter) this.show(parameter);
    };
    field.addEventListener("input", () => (this.#editing = true));
    field.addEventListener("focus", () => field.select());
    field.addEventListener("blur", () => finish(true));
    field.addEventListener("keydown", ({ key }) => {
      if (key === "Enter" || key === "Escape") finish(key === "Enter");
    });
  }

  /** @param {Parameter} parameter */
  show(parameter) {
    const [family, { name, source, doc }] = [this.#family, parameter];
    const [value, { survey, fresh }] = [family.valueOf(parameter), family.survey(name)];
    const range = survey?.range ?? null;
    this.#control.show(parameter, value, range);
    const text = value === null ? "" : figure(value);
    if (!this.#editing && this.#field.value !== text) this.#field.value = text;
    this.#source.textContent = SOURCES[source];
    this.#doc.textContent = doc;
    this.#words.replaceChildren(...prose(survey?.words ?? "finding its range…"));
    this.#refusal.replaceChildren(...prose(family.refusals.get(name) ?? ""));
    this.#actions.reset.hidden = !family.settings.has(name);
    this.#actions.unset.hidden = source === "solver" || this.#control instanceof Switch;
    this.#actions.gallery.hidden = !range;
    this.#actions.gallery.ariaPressed = String(this.#gallery.name === name);
    const isOutside = fresh && range !== null && value !== null && !admits(range, value);
    this.element.classList.toggle("outside", isOutside);
    this.element.classList.toggle("unset", source === "solver");
    this.element.ariaBusy = String(!fresh && Boolean(family.member?.parameters));
  }
}

/** What a `Bool`, or a parameter with choices, has for a slider. */
class Switch {
  element = make("div", "switch group");
  /** @type {Range | null} */
  #range = null;
  #choices;

  /**
   * @param {string} name
   * @param {string[]} labels
   * @param {(value: number) => void} onMove
   */
  constructor(name, labels, onMove) {
    this.#choices = labels.map((label, value) => {
      const choice = button("", label, () => onMove(value));
      choice.addEventListener("pointerenter", () => this.#explain(choice, value));
      choice.addEventListener("pointerleave", hideTip);
      return choice;
    });
    this.element.append(...this.#choices);
    Object.assign(this.element, { role: "group", ariaLabel: name });
  }

  /**
   * @param {Parameter} _parameter
   * @param {number | null} value
   * @param {Range | null} range
   */
  show(_parameter, value, range) {
    this.#range = range;
    this.#choices.forEach((choice, its) => {
      choice.ariaPressed = String(its === value);
      choice.className = !range ? "" : admits(range, its) ? "valid" : "invalid";
    });
  }

  /**
   * @param {HTMLElement} choice
   * @param {number} value
   */
  #explain(choice, value) {
    if (!this.#range) return;
    const { intervals, empty_because } = this.#range;
    const other = intervals.findLast((it) => ends(it)[0] <= value) ?? intervals.at(0);
    const valid = admits(this.#range, value);
    const because = other && (value < ends(other)[0] ? other.lo_because : other.hi_because);
    const { left, top, width } = choice.getBoundingClientRect();
    const title = `${choice.textContent}: ${valid ? "valid" : "invalid"}`;
    showTip(left + width / 2, top, title, valid ? [] : [because ?? empty_because ?? ""]);
  }
}
