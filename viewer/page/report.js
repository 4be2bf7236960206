// What is said of the member in words: where it stands, why it is invalid, and what it measures.

import { button, byId, make, prose } from "./dom.js";
import { spell } from "./family.js";
import { quantity } from "./numbers.js";
import { canShade } from "./picture.js";

/** @import { Message, Outcome, Parameter } from "./answers.js" */
/** @import { Family } from "./family.js" */

export class Report {
  #family;
  #messages = "";
  /** Whether a conflict's source lines are unfolded. */
  #unfolded = false;
  /** @type {Outcome | null | undefined} */
  #measured;

  /** @param {Family} family */
  constructor(family) {
    this.#family = family;
    byId("previous").addEventListener("click", () => family.step(-1));
    byId("next").addEventListener("click", () => family.step(1));
  }

  show() {
    const { source, member, connected, settled } = this.#family;
    const outcome = member?.outcome;
    if (source) {
      byId("file").textContent = source.file;
      document.title = `${source.file} · fam`;
    }
    const errors = member?.errors.length ?? 0;
    const failed = errors > 1 ? `${errors} errors` : errors ? "1 error" : "solving…";
    const standing = connected ? (outcome?.standing ?? failed) : "not connected";
    if (byId("standing").textContent !== standing) byId("standing").textContent = standing;
    const status = outcome?.status ?? (errors ? "error" : "");
    document.body.dataset.status = connected ? status : "disconnected";
    document.body.ariaBusy = String(connected && !settled);
    this.#showMessages();
    if (outcome !== this.#measured) showMeasures((this.#measured = outcome));
  }

  #showMessages() {
    const { member, connected, neighbour, shelved } = this.#family;
    const outcome = member?.outcome;
    const remedy = outcome?.conflict ? this.#family.remedy() : null;
    const standIn = outcome && describeStandIn(outcome, neighbour);
    const offer = remedy && equation(remedy);
    const key = JSON.stringify([
      connected,
      member?.errors,
      outcome?.conflict,
      outcome?.warnings,
      outcome?.notes,
      [...shelved.keys()],
      standIn,
      offer,
    ]);
    if (key === this.#messages) return;
    this.#messages = key;

    const cards = (member?.errors ?? []).map(({ text, excerpt }) =>
      message("error", make("p", "", ...prose(text)), make("pre", "", excerpt)),
    );
    if (outcome?.conflict) {
      const card = this.#conflict(outcome.conflict, standIn);
      const mend = () => remedy && this.#family.set(remedy.parameter.name, spell(remedy));
      if (offer) card.append(button("remedy", `Set ${offer}`, mend));
      cards.push(card);
    }
    const warnings = (outcome?.warnings ?? []).map(({ text, hints, excerpt }) => {
      const line = make("p", "", ...prose([`Warning: ${text}`, ...hints].join("; ")));
      return Object.assign(line, { title: excerpt });
    });
    if (warnings.length) cards.push(message("warning", ...warnings));
    const notes = [...(outcome?.notes ?? [])];
    for (const name of shelved.keys()) {
      notes.push(`The file has no parameter \`${name}\`, so its value here is not used.`);
    }
    if (!canShade() && outcome?.scene.faces.length) {
      notes.push("This browser has no WebGL 2, so only edges are drawn.");
    }
    if (notes.length)
      cards.push(message("note", ...notes.map((it) => make("p", "", ...prose(it)))));
    const stopped = prose("`fam view` has stopped. Start it again on this port to go on.");
    byId("messages").replaceChildren(
      ...(connected ? cards : [message("note", make("p", "", ...stopped))]),
    );
  }

  /**
   * @param {Message} conflict
   * @param {string | null | undefined} standIn
   */
  #conflict({ text, excerpt }, standIn) {
    const summary = make("summary", "", "Source and hints");
    const details = make("details", "", summary, make("pre", "", excerpt));
    details.open = this.#unfolded;
    details.addEventListener("toggle", () => (this.#unfolded = details.open));
    const aside = standIn ? [make("p", "aside", standIn)] : [];
    return message(
      "conflict",
      make("p", "", ...prose(text)),
      ...aside,
      ...(excerpt ? [details] : []),
    );
  }
}

/** @type {(kind: string, ...children: HTMLElement[]) => HTMLElement} */
const message = (kind, ...children) => make("div", `message ${kind}`, make("div", "", ...children));

/** @param {{ parameter: Parameter, value: number }} choice */
function equation(choice) {
  const { name, kind, unit, choices } = choice.parameter;
  return `${name} = ${kind === "bool" || choices ? spell(choice) : quantity(choice.value, unit)}`;
}

/**
 * @param {Outcome} outcome
 * @param {Family["neighbour"]} neighbour
 */
function describeStandIn({ scene }, neighbour) {
  if (!scene.stand_in) return null;
  return scene.stand_in === "neighbour" && neighbour
    ? `The geometry has no solution here, so it is drawn at ${equation(neighbour)}.`
    : "The geometry has no solution, so the figure drawn breaks some of these constraints.";
}

/** @param {Outcome | null | undefined} outcome */
function showMeasures(outcome) {
  /** @type {(id: string, rows?: [string, string][]) => void} */
  const table = (id, rows = []) => {
    const cells = rows.flatMap(([name, text]) => [make("dt", "", name), make("dd", "", text)]);
    byId(`${id}s`).replaceChildren(...cells);
    byId(`${id}-section`).hidden = rows.length === 0;
  };
  table("measure", outcome?.measures);
  table("value", outcome?.values);
  byId("stepper").hidden = !outcome || outcome.realisations < 2;
  if (!outcome) return;
  const { realisation, realisations, complete, scene } = outcome;
  const noun = scene.features.length ? "Realisation" : "Solution";
  const more = complete ? "" : " or more";
  byId("realisation").textContent = `${noun} ${realisation} of ${realisations}${more}`;
}
