// The values chosen in the page, and what the server has said of them.
//
// One solve is under way at a time, and the newest values go next. Each solve starts a new turn,
// which makes the server drop this page's older work. Ranges are asked for only when the member on
// show is the one wanted, and each is kept with the values it holds for, so none is ever stale.

import { nearestValid } from "./range.js";
import * as server from "./server.js";

/** @import { Member, Parameter, Source, Survey } from "./answers.js" */
/** @import { Settings } from "./server.js" */

/** How often the files are looked at, in ms. */
const POLL = 300;
/** A solve that has taken this many ms is given up for newer values. */
const PATIENCE = 1000;
/** Ranges wait for a pause of this many ms in a drag. */
const PAUSE = 40;
/** So that one slow range does not hold up the rest. A browser has six connections to a server. */
const SURVEYORS = 2;

export class Family {
  /** @type {Source | null} */
  source = null;
  /** @type {Member | null} */
  member = null;
  /**
   * Those of the last version of the file that compiled.
   * @type {Parameter[]}
   */
  parameters = [];
  /**
   * Why the last value given for a parameter was refused.
   * @type {Map<string, string>}
   */
  refusals = new Map();
  /**
   * The valid value at which a member without geometry is drawn.
   * @type {{ parameter: Parameter, value: number } | null}
   */
  neighbour = null;
  connected = true;
  turn = 0;

  /**
   * The one that has been chosen, counting from 1.
   * @type {number | undefined}
   */
  realisation;
  /**
   * Settings of parameters that the file lacks. It lacks them all for a moment while some editors
   * save it, so they are kept for when it has them again.
   * @type {Settings}
   */
  shelved = new Map();

  /**
   * How the file last defined each parameter: by its formula, or else by its value.
   * @type {Map<string, string | number | null>}
   */
  #definitions = new Map();
  /** A request has found the files to differ from `source`. */
  #stale = false;
  #moved = "";
  /** @type {Settings} */
  #accepted = new Map();
  /** @type {Map<string, { key: string, survey: Survey }>} */
  #surveys = new Map();
  /** Something has changed since the last solve began. */
  #behind = false;
  /** @type {number | null} */
  #solvingSince = null;
  #timer = 0;
  #notify;

  /**
   * @param {import("./address.js").Choices} choices
   * @param {() => void} notify Is called after each change of anything here.
   */
  constructor({ settings, realisation }, notify) {
    this.settings = settings;
    this.realisation = realisation;
    this.#notify = notify;
  }

  /** Whether `member` is the one for `settings`. */
  get settled() {
    return this.member !== null && !this.#behind && !this.#stale && this.#solvingSince === null;
  }

  /**
   * @param {string} name
   * @param {string | null | undefined} text `null` unsets it, and `undefined` resets it.
   */
  set(name, text) {
    if (this.settings.get(name) === text && !this.refusals.size) return;
    assign(this.settings, name, text);
    this.#moved = name;
    this.refusals.clear();
    this.#ask();
  }

  reset() {
    this.settings.clear();
    this.shelved.clear();
    this.refusals.clear();
    this.#ask();
  }

  /** @param {number} steps */
  step(steps) {
    const count = this.member?.outcome?.realisations || 1;
    this.realisation = ((Math.min(this.realisation ?? 1, count) - 1 + steps + count) % count) + 1;
    this.#ask();
  }

  /**
   * The value that a parameter is to have, even before the server has answered.
   * @param {Parameter} parameter
   */
  valueOf({ name, kind, value, choices }) {
    const text = this.settings.get(name);
    if (!text || this.settled) return value;
    if (choices) return choices.includes(text) ? choices.indexOf(text) : value;
    if (kind === "bool") return Number(text === "true");
    return Number.isFinite(Number(text)) ? Number(text) : value;
  }

  /**
   * All that a parameter's range depends on.
   * @param {string} name
   */
  key(name) {
    const others = new Map(this.settings);
    others.delete(name);
    return `${this.source?.revision} ${server.encode(others)}`;
  }

  /**
   * The last range found for a parameter, and whether it is for the values as they are now.
   * @param {string} name
   */
  survey(name) {
    const found = this.#surveys.get(name);
    return { survey: found?.survey ?? null, fresh: found?.key === this.key(name) };
  }

  /** One parameter's nearest valid value: of the one last moved, if it has any. */
  remedy() {
    const moved = this.parameters.filter(({ name }) => name === this.#moved);
    const changed = this.parameters.filter(({ name }) => this.settings.has(name));
    for (const parameter of [...moved, ...changed, ...this.parameters]) {
      const [{ survey, fresh }, now] = [this.survey(parameter.name), this.valueOf(parameter)];
      if (!fresh) return null;
      if (!survey?.range || now === null) continue;
      const value = nearestValid(survey.range, parameter, now);
      if (value !== null) return value === now ? null : { parameter, value };
    }
    return null;
  }

  /** Follows the files, for as long as the page is open. */
  async watch() {
    addEventListener("pagehide", () => server.abandon(this.turn));
    addEventListener("pageshow", (event) => event.persisted && this.#ask());
    for (;;) {
      const source = await server.source().catch(() => null);
      const isNews = source?.revision !== this.source?.revision || this.#stale || !this.connected;
      if (!source) this.#disconnect();
      else if (isNews) this.#reload(source);
      await new Promise((resume) => setTimeout(resume, this.connected ? POLL : 4 * POLL));
    }
  }

  /** @param {Source} source */
  #reload(source) {
    const { defaults, formulas } = source;
    if (defaults) {
      const wanted = new Map([...this.shelved, ...this.settings]);
      for (const [name, value] of Object.entries(defaults)) {
        const [before, now] = [this.#definitions.get(name), formulas[name] ?? value];
        // A value that has just been changed in the file is the one that its author wants to see.
        if (before !== undefined && before !== now) wanted.delete(name);
        this.#definitions.set(name, now);
      }
      this.settings = new Map([...wanted].filter(([name]) => Object.hasOwn(defaults, name)));
      this.shelved = new Map([...wanted].filter(([name]) => !this.settings.has(name)));
    }
    [this.source, this.connected, this.#stale] = [source, true, false];
    this.#ask();
  }

  /**
   * Whether a request failed since the files have changed. They are then loaded again, even if they
   * have changed back by the time that they are looked at.
   * @param {unknown} answer
   * @param {number} turn
   */
  noticeStale(answer, turn) {
    const isStale = answer instanceof server.Refusal && answer.isStale;
    this.#stale ||= isStale && turn === this.turn;
    return isStale;
  }

  #disconnect() {
    this.connected = false;
    this.#notify();
  }

  #ask() {
    this.#behind = true;
    clearTimeout(this.#timer);
    const wait = (this.#solvingSince ?? -Infinity) + PATIENCE - performance.now();
    if (wait > 0) this.#timer = window.setTimeout(() => this.#solve(), wait);
    else this.#solve();
    this.#notify();
  }

  async #solve() {
    clearTimeout(this.#timer);
    const [turn, settings, remedy] = [++this.turn, new Map(this.settings), this.remedy()];
    const near = remedy ? assignment(remedy) : undefined;
    [this.#behind, this.#solvingSince] = [false, performance.now()];
    const answer = await server
      .member(settings, turn, { realisation: this.realisation, near })
      .catch((/** @type {Error} */ error) => error);
    if (turn !== this.turn) return;
    this.#solvingSince = null;
    if (this.noticeStale(answer, turn)) return;
    if (answer instanceof server.Refusal) this.#refuse(answer, settings);
    else if (answer instanceof Error) this.connected = false;
    else {
      [this.member, this.neighbour, this.#accepted] = [answer, remedy, settings];
      this.parameters = answer.parameters ?? this.parameters;
    }
    if (this.#behind) this.#solve();
    else this.#timer = window.setTimeout(() => this.#surveyAll(), PAUSE);
    this.#findNeighbour();
    this.#notify();
  }

  /**
   * @param {server.Refusal} refusal
   * @param {Settings} asked
   */
  #refuse({ param, message, errors }, asked) {
    if (param === null || !asked.has(param)) {
      this.member = { parameters: this.parameters, errors, outcome: null };
      return;
    }
    if (this.settings.get(param) === asked.get(param)) {
      const before = this.#accepted.get(param);
      assign(this.settings, param, before === asked.get(param) ? undefined : before);
      this.refusals.set(param, message);
    }
    this.#behind = true;
  }

  #surveyAll() {
    if (!this.member?.parameters) return;
    const [turn, settings] = [this.turn, new Map(this.settings)];
    const names = this.parameters.map(({ name }) => name);
    const waiting = names.filter((name) => !this.survey(name).fresh);
    const work = async () => {
      for (let name; turn === this.turn && (name = waiting.shift());) {
        const key = this.key(name);
        const survey = await server.survey(settings, turn, name).catch((error) => {
          if (this.noticeStale(error, turn)) return null;
          const failed = error instanceof server.Refusal && turn === this.turn;
          return failed ? { range: null, words: error.message } : null;
        });
        if (!survey || key !== this.key(name)) continue;
        this.#surveys.set(name, { key, survey });
        this.#findNeighbour();
        this.#notify();
      }
    };
    for (let count = 0; count < SURVEYORS; count++) work();
  }

  /** Solves again if a better value has turned up at which to draw a member without geometry. */
  #findNeighbour() {
    const remedy =
      this.connected && this.settled && this.member?.outcome?.scene.stand_in && this.remedy();
    if (remedy && assignment(remedy) !== (this.neighbour && assignment(this.neighbour)))
      this.#ask();
  }
}

/** @param {{ parameter: Parameter, value: number }} choice */
export function assignment(choice) {
  return `${choice.parameter.name}=${spell(choice)}`;
}

/**
 * A value as `--set` takes it.
 * @param {{ parameter: Parameter, value: number }} choice
 */
export function spell({ parameter, value }) {
  return parameter.choices?.[value] ?? String(parameter.kind === "bool" ? value !== 0 : value);
}

/**
 * @param {Settings} settings
 * @param {string} name
 * @param {string | null | undefined} text
 */
function assign(settings, name, text) {
  if (text === undefined) settings.delete(name);
  else settings.set(name, text);
}
