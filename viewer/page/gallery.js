// One member for each stable interval of a parameter. A card is solved when it scrolls into view.

import { fitted } from "./camera.js";
import { button, byId, make } from "./dom.js";
import { assignment, spell } from "./family.js";
import { quantity } from "./numbers.js";
import { paint, sizeOf } from "./picture.js";
import { ends, nearestValid, same } from "./range.js";
import * as server from "./server.js";

/** @import { Member, Parameter, Range, Stretch, Survey } from "./answers.js" */
/** @import { Family } from "./family.js" */
/** @import { Stage } from "./stage.js" */

/**
 * @typedef {object} Card
 * @property {Stretch} stretch
 * @property {HTMLElement} element
 * @property {HTMLCanvasElement} canvas
 * @property {boolean} inView
 * @property {Member | null} member
 */

export class Gallery {
  /**
   * The parameter on show.
   * @type {string | null}
   */
  name = null;
  /** @type {Survey | null} */
  #survey = null;
  /** @type {Card[]} */
  #cards = [];
  #loading = false;
  #family;
  #stage;
  #notify;
  #watcher = new IntersectionObserver(
    (entries) => {
      for (const { target, isIntersecting } of entries) {
        const card = this.#cards.find(({ element }) => element === target);
        if (card) card.inView = isIntersecting;
      }
      this.#load();
    },
    { root: byId("cards"), rootMargin: "400px" },
  );

  /**
   * @param {Family} family
   * @param {Stage} stage
   * @param {() => void} notify
   */
  constructor(family, stage, notify) {
    this.#family = family;
    this.#stage = stage;
    this.#notify = notify;
    byId("gallery-close").addEventListener("click", () => this.toggle(null));
    stage.onRest = () => this.#cards.forEach((card) => this.#paint(card));
  }

  /** @param {string | null} name */
  toggle(name) {
    this.name = name === this.name ? null : name;
    this.#notify();
  }

  show() {
    const parameter = this.#family.parameters.find(({ name }) => name === this.name);
    const { survey, fresh } = this.#family.survey(this.name ?? "");
    byId("gallery").hidden = !parameter || !survey?.range;
    byId("gallery").ariaBusy = String(!fresh);
    if (survey !== this.#survey) {
      this.#survey = survey;
      this.#watcher.disconnect();
      this.#cards = parameter
        ? (survey?.stretches ?? []).map((it) => this.#card(parameter, it))
        : [];
      byId("cards").replaceChildren(...this.#cards.map(({ element }) => element));
      const title = ["Stable intervals of ", make("code", "", this.name ?? "")];
      byId("gallery-title").replaceChildren(...title);
    }
    const current = this.#current(parameter ? this.#family.valueOf(parameter) : null);
    for (const card of this.#cards) card.element.ariaCurrent = String(card === current);
    this.#load();
  }

  /** @param {number | null} value */
  #current(value) {
    const holding = this.#cards.filter(({ stretch }) => {
      const [lo, hi] = ends(stretch);
      return value !== null && ((lo < value && value < hi) || same(value, lo) || same(value, hi));
    });
    // A critical value between two intervals is in neither.
    const single = holding.find(({ stretch }) => stretch.lo === stretch.hi);
    return holding.length === 1 ? holding[0] : single;
  }

  /**
   * @param {Parameter} parameter
   * @param {Stretch} stretch
   * @returns {Card}
   */
  #card(parameter, stretch) {
    const { value, valid, words } = stretch;
    const [text, canvas] = [spell({ parameter, value }), make("canvas", "")];
    const element = button(`card ${valid ? "valid" : "invalid"}`, "", () => {
      this.#family.set(parameter.name, text);
    });
    const shown = parameter.kind === "bool" ? text : quantity(value, parameter.unit);
    const verdict = valid ? "valid" : "invalid";
    element.append(
      canvas,
      make("strong", "", words),
      make("span", "", `${verdict}, shown at ${shown}`),
    );
    element.ariaBusy = "true";
    this.#watcher.observe(element);
    return { stretch, element, canvas, inView: false, member: null };
  }

  /** Solves the cards in view, one at a time, while the page has nothing more pressing. */
  async #load() {
    const family = this.#family;
    const parameter = family.parameters.find(({ name }) => name === this.name);
    const [card, range] = [this.#cards.find((it) => it.inView && !it.member), this.#survey?.range];
    const isFree = !this.#loading && family.settled && family.connected;
    if (!parameter || !card || !range || !isFree || !family.survey(parameter.name).fresh) return;

    const turn = family.turn;
    this.#loading = true;
    card.member = await this.#solve(parameter, range, card.stretch.value).catch((error) => {
      const isFinal = !family.noticeStale(error, turn) && turn === family.turn;
      return isFinal ? { parameters: null, errors: [], outcome: null } : null;
    });
    this.#loading = false;
    if (card.member) {
      const { outcome, errors } = card.member;
      card.element.title = outcome?.conflict?.text ?? errors.at(0)?.text ?? outcome?.standing ?? "";
      card.element.ariaBusy = "false";
      this.#paint(card);
    }
    this.#load();
  }

  /** @type {(parameter: Parameter, range: Range, value: number) => Promise<Member>} */
  #solve(parameter, range, value) {
    const [{ settings, turn }, { name }] = [this.#family, parameter];
    const valid = nearestValid(range, parameter, value) ?? value;
    const near = valid === value ? undefined : assignment({ parameter, value: valid });
    const own = new Map(settings).set(name, spell({ parameter, value }));
    return server.member(own, turn, { coarse: 1, near });
  }

  /** @param {Card} card */
  #paint({ canvas, member }) {
    if (!member?.outcome) return;
    const [{ scene, status }, { camera, look }] = [member.outcome, this.#stage];
    const plain = {
      ...look,
      invalid: status === "invalid",
      face: -1,
      feature: -1,
      annotated: false,
    };
    paint(canvas, scene, fitted(camera, scene, sizeOf(canvas)), plain);
  }
}
