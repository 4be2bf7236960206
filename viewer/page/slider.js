// A slider whose track is the range of its parameter.

import { hideTip, make, showTip } from "./dom.js";
import { clamp, figure, multiple, quantity, roundStep } from "./numbers.js";
import { admits, describe, ends, marksOf, same } from "./range.js";

/** @import { Parameter, Range } from "./answers.js" */
/** @import { Mark } from "./range.js" */

/** The pointer catches on a mark that is within this many pixels. */
const CATCH = 4;
/** A track has at least this many round values, and room for as many ticks. */
const STEPS = 200;
/** A track without a domain leaves out marks more than this many times as far as the value. */
const REMOTE = 20;

export class Slider {
  element = make("div", "slider");
  #track = make("div", "track");
  #thumb = make("div", "thumb");
  #labels = [make("span", "least"), make("span", "most")];
  #parameter;
  /** @type {Range | null} */
  #range = null;
  /** @type {Mark[]} */
  #marks = [];
  /** @type {[number, number]} */
  #span = [0, 0];
  #value = 0;
  /**
   * What a track without a domain is laid out round.
   * @type {number | null}
   */
  #anchor = null;
  #dragging = false;
  #onMove;

  /**
   * @param {Parameter} parameter
   * @param {(value: number) => void} onMove
   */
  constructor(parameter, onMove) {
    this.#parameter = parameter;
    this.#onMove = onMove;
    const { element } = this;
    element.append(this.#track, this.#thumb, ...this.#labels);
    Object.assign(element, { role: "slider", tabIndex: 0, ariaLabel: parameter.name });
    element.addEventListener("pointerdown", (event) => {
      if (event.button !== 0) return;
      element.setPointerCapture(event.pointerId);
      this.#dragging = true;
      // Taking hold of the thumb must not round its value.
      if (event.target !== this.#thumb) this.#point(event);
    });
    element.addEventListener("pointermove", (event) => this.#point(event));
    element.addEventListener("lostpointercapture", () => {
      this.#dragging = false;
      this.show(this.#parameter, this.#value, this.#range);
    });
    element.addEventListener("pointerleave", hideTip);
    element.addEventListener("blur", hideTip);
    element.addEventListener("keydown", (event) => this.#press(event));
  }

  /**
   * @param {Parameter} parameter
   * @param {number | null} value
   * @param {Range | null} range
   */
  show(parameter, value, range) {
    const [isNew, before] = [range !== this.#range, String(this.#span)];
    [this.#parameter, this.#range] = [parameter, range];
    if (isNew) this.#marks = range ? marksOf(range) : [];
    if (!this.#dragging) {
      this.#value = value ?? this.#value;
      this.#span = this.#layOut();
    }
    if (isNew || before !== String(this.#span)) this.#drawTrack();
    this.#thumb.hidden = value === null;
    this.#thumb.style.left = this.#percent(this.#value);
    this.element.ariaValueNow = String(this.#value);
    this.element.ariaValueText = quantity(this.#value, parameter.unit);
  }

  /** @returns {[number, number]} */
  #layOut() {
    const [value, domain] = [this.#value, this.#parameter.domain ?? this.#range?.domain];
    if (domain && (domain[0] < domain[1] || domain[0] !== value)) {
      return [Math.min(...domain, value), Math.max(...domain, value)];
    }
    // Moving to an end of the track lengthens it.
    if (this.#anchor === null || value <= this.#span[0] || value >= this.#span[1]) {
      this.#anchor = value;
    }
    const anchor = this.#anchor;
    const near = this.#marks.filter((it) => !anchor || Math.abs(it.value / anchor) <= REMOTE);
    const points = [0, 1.6 * anchor, near.at(0)?.value ?? 0, near.at(-1)?.value ?? 0, value];
    const [lo, hi] = [Math.min(...points), Math.max(...points)];
    const least = this.#parameter.kind === "count" ? 1 : 0;
    const step = Math.max(roundStep((hi - lo || 50) / 6), least);
    return [multiple(lo - step, step), multiple(hi + step, step)];
  }

  get #step() {
    const step = roundStep((this.#span[1] - this.#span[0]) / STEPS);
    return this.#parameter.kind === "count" ? Math.max(step, 1) : step;
  }

  /** @param {number} value */
  #share(value) {
    const [lo, hi] = this.#span;
    return clamp((value - lo) / (hi - lo), 0, 1);
  }

  /** @param {number} value */
  #percent(value) {
    return `${100 * this.#share(value)}%`;
  }

  #drawTrack() {
    const [range, [least, most]] = [this.#range, this.#span];
    const slack = this.#parameter.kind === "count" ? 0.5 : 0;
    /** @type {(classes: string, stretch: [number, number]) => HTMLElement[]} */
    const band = (classes, [lo, hi]) => {
      const element = make("div", classes);
      element.style.left = this.#percent(lo - slack);
      element.style.width = `${100 * (this.#share(hi + slack) - this.#share(lo - slack))}%`;
      return hi < least || lo > most ? [] : [element];
    };
    const shown = this.#marks.filter(({ value }) => least <= value && value <= most);
    const critical = new Set(range?.critical.map(({ value }) => value));
    const apart = new Map(
      shown
        .filter(({ value }) => critical.has(value))
        .map(({ value }) => [Math.round(STEPS * this.#share(value)), value]),
    );
    const ticks = [...apart.values()].map((value) => {
      const tick = make("div", range && admits(range, value) ? "tick" : "tick open");
      tick.style.left = this.#percent(value);
      tick.dataset.value = figure(value);
      return tick;
    });
    this.#track.classList.toggle("known", range !== null);
    this.#track.replaceChildren(
      ...(range?.intervals ?? []).flatMap((interval) => band("valid", ends(interval))),
      ...(range?.unsure ?? []).flatMap((stretch) => band("unsure", ends(stretch))),
      ...ticks,
    );
    this.#labels.forEach((label, end) => (label.textContent = figure(this.#span[end])));
    [this.element.ariaValueMin, this.element.ariaValueMax] = [String(least), String(most)];
  }

  /** @param {PointerEvent} event */
  #point(event) {
    const [{ left, width }, [lo, hi]] = [this.#track.getBoundingClientRect(), this.#span];
    const pointed = lo + clamp((event.clientX - left) / width, 0, 1) * (hi - lo);
    let value = clamp(multiple(pointed, this.#step), lo, hi);
    let reach = (CATCH / width) * (hi - lo);
    for (const mark of [{ value: lo }, { value: hi }, ...this.#marks]) {
      const distance = Math.abs(mark.value - pointed);
      if (distance <= reach) [value, reach] = [mark.value, distance];
    }
    if (this.#dragging) this.#move(value);
    // A drag tells only of marks, so as not to cover what it changes.
    if (!this.#dragging || this.#marks.some((mark) => mark.value === value)) this.#explain(value);
    else hideTip();
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    const [now, [lo, hi], step] = [this.#value, this.#span, this.#step];
    const stride = event.shiftKey ? 10 * step : step;
    const others = this.#marks.map(({ value }) => value).filter((value) => !same(value, now));
    const [down, up] = [-stride, stride].map((by) => multiple(now + by, step));
    const value = {
      ArrowLeft: down,
      ArrowDown: down,
      ArrowRight: up,
      ArrowUp: up,
      PageDown: others.findLast((it) => it < now) ?? lo,
      PageUp: others.find((it) => it > now) ?? hi,
      Home: lo,
      End: hi,
    }[event.key];
    if (value === undefined || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    this.#move(clamp(value, lo, hi));
    if (event.key.startsWith("Page")) this.#explain(this.#value);
    else hideTip();
  }

  /** @param {number} value */
  #move(value) {
    this.#value = value;
    this.#onMove(value);
  }

  /** @param {number} value */
  #explain(value) {
    if (!this.#range) return hideTip();
    const { left, top, width } = this.#track.getBoundingClientRect();
    const words = describe(this.#range, this.#marks, value, this.#parameter.unit);
    showTip(left + width * this.#share(value), top, ...words);
  }
}
