// Labels that keep clear of each other and of the lines of a sketch.

import { themed } from "./palette.js";

/**
 * A point of the picture, and the unit direction from it in which a label may stand.
 * @typedef {[number, number, number, number]} Place
 * @typedef {{ text: string, colour: string, isName: boolean, places: Place[] }} Label
 */

/** The side of the squares in which the picture is booked, in pixels. */
const CELL = 4;
const GAP = 7;
const [CLEAR, CROSSED, TAKEN] = [0, 1, 255];
/** No picture has room for more, so the rest are not tried. */
const MOST_LABELS = 1500;

export class Lettering {
  /** @type {Label[]} */
  #labels = [];
  #size;
  #columns;
  #cells;

  /** @param {[number, number]} size */
  constructor(size) {
    this.#size = size;
    this.#columns = Math.ceil(size[0] / CELL);
    this.#cells = new Uint8Array(this.#columns * Math.ceil(size[1] / CELL));
  }

  /** @param {Label} label */
  add(label) {
    if (label.text && label.places.some(([x, y]) => this.#holds(x, y))) this.#labels.push(label);
  }

  /**
   * Notes a line that labels should keep off if they can.
   * @param {[number, number]} from
   * @param {[number, number]} to
   */
  avoid([x0, y0], [x1, y1]) {
    const [width, height] = this.#size;
    if (Math.max(x0, x1) < 0 || Math.min(x0, x1) > width) return;
    if (Math.max(y0, y1) < 0 || Math.min(y0, y1) > height) return;
    const steps = Math.min(Math.ceil(Math.hypot(x1 - x0, y1 - y0) / CELL) || 1, 1000);
    for (let step = 0; step <= steps; step++) {
      const [x, y] = [x0 + ((x1 - x0) * step) / steps, y0 + ((y1 - y0) * step) / steps];
      if (this.#holds(x, y)) this.#cells[this.#cell(x, y)] = CROSSED;
    }
  }

  /**
   * Writes each label at the clearest of its places, names first. One without room is left out.
   * @param {CanvasRenderingContext2D} context
   */
  write(context) {
    if (this.#labels.length > MOST_LABELS) return;
    const family = themed("sans");
    Object.assign(context, { textAlign: "center", textBaseline: "middle", lineWidth: 3.5 });
    context.strokeStyle = themed("paper");
    this.#labels.sort((a, b) => Number(b.isName) - Number(a.isName));
    for (const { text, colour, isName, places } of this.#labels) {
      context.font = isName ? `600 13px ${family}` : `12px ${family}`;
      const [across, down] = [context.measureText(text).width / 2 + 1, 7];
      let best = null;
      for (const [x, y, dx, dy] of places) {
        const distance = GAP + across * Math.abs(dx) + down * Math.abs(dy);
        const [u, v] = [x + dx * distance, y + dy * distance];
        const cells = this.#box(u, v, across, down);
        const cost = cells?.reduce((sum, cell) => sum + this.#cells[cell], CLEAR) ?? TAKEN;
        if (cells && cost < (best?.cost ?? TAKEN)) best = { cost, cells, u, v };
      }
      if (!best) continue;
      best.cells.forEach((cell) => (this.#cells[cell] = TAKEN));
      context.fillStyle = colour;
      context.strokeText(text, best.u, best.v);
      context.fillText(text, best.u, best.v);
    }
  }

  /** @type {(x: number, y: number) => boolean} */
  #holds(x, y) {
    return x >= 0 && y >= 0 && x < this.#size[0] && y < this.#size[1];
  }

  /** @type {(x: number, y: number) => number} */
  #cell(x, y) {
    return Math.floor(y / CELL) * this.#columns + Math.floor(x / CELL);
  }

  /**
   * The cells under a box, or `null` if it leaves the picture.
   * @type {(x: number, y: number, across: number, down: number) => number[] | null}
   */
  #box(x, y, across, down) {
    if (!this.#holds(x - across, y - down) || !this.#holds(x + across, y + down)) return null;
    const cells = [];
    for (let v = y - down; v <= y + down; v += CELL) {
      for (let u = x - across; u <= x + across; u += CELL) cells.push(this.#cell(u, v));
    }
    return cells;
  }
}
