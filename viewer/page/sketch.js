// Draws the elements and measures of a sketch, in 2D or 3D. Dots and lettering keep their size.

import { Lettering } from "./lettering.js";
import { clamp } from "./numbers.js";
import { themed } from "./palette.js";
import { cross, dot, norm, plus, scaled, unit } from "./vector.js";

/** @import { Ink, Scene, Stroke, Vector } from "./answers.js" */
/** @import { Projection } from "./camera.js" */
/** @import { Place } from "./lettering.js" */
/** @typedef {[number, number]} Pixel */
/** @typedef {"dashed" | "thin" | "medium" | "heavy" | "ring" | "square"} Pen */

/**
 * Later ones are drawn over earlier ones, like the pens.
 * @type {Ink[]}
 */
const INKS = ["world", "dimension", "sketch", "free", "redundant", "conflict"];
/** @type {Record<Pen, number>} */
const WIDTHS = { dashed: 1, thin: 1, medium: 1.5, heavy: 2.6, ring: 2, square: 1 };
/** With more strokes than this, all is drawn finer. */
const DENSE = 600;
const COMPASS = [7, 5, 1, 3, 6, 0, 4, 2].map((eighth) => (eighth * Math.PI) / 4);

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Scene} scene
 * @param {Projection} projection
 * @param {boolean} lettered
 */
export function paintSketch(context, scene, projection, lettered) {
  const fineness = scene.sketch.length > DENSE ? 0.4 : lettered ? 1 : 0.65;
  const [lettering, isFlat] = [new Lettering(projection.size), scene.flat];
  const drafter = new Drafter(projection, lettering, fineness, isFlat);
  const colours = new Map(INKS.map((ink) => [ink, themed(ink)]));
  for (const stroke of scene.sketch) {
    const isName = stroke.form !== "span" && stroke.form !== "angle";
    if (!lettered && !isName && !(stroke.form === "span" && stroke.bar)) continue;
    const ink = stroke.ink === "sketch" && !isName ? "dimension" : stroke.ink;
    const places = drafter.draw(stroke, ink);
    lettering.add({ text: stroke.text, colour: colours.get(ink) ?? "", isName, places });
  }
  for (const [pen, width] of Object.entries(WIDTHS)) {
    for (const [ink, colour] of colours) {
      const path = drafter.paths.get(`${pen} ${ink}`);
      if (!path) continue;
      context.strokeStyle = colour;
      context.fillStyle = pen === "ring" ? themed("paper") : colour;
      context.lineWidth = Math.max(width * fineness, 0.6);
      context.setLineDash(pen === "dashed" ? [5, 4] : []);
      if (pen === "ring" || pen === "square") context.fill(path);
      context.stroke(path);
    }
  }
  context.setLineDash([]);
  if (lettered) lettering.write(context);
}

/** Gathers the strokes into one path for each pen and ink. */
class Drafter {
  /** @type {Map<string, Path2D>} */
  paths = new Map();

  /**
   * @param {Projection} projection
   * @param {Lettering} lettering
   * @param {number} fineness
   * @param {boolean} isFlat
   */
  constructor(projection, lettering, fineness, isFlat) {
    this.projection = projection;
    this.lettering = lettering;
    this.fineness = fineness;
    this.isFlat = isFlat;
  }

  /**
   * Returns the places for its label.
   * @param {Stroke} stroke
   * @param {Ink} ink
   * @returns {Place[]}
   */
  draw(stroke, ink) {
    switch (stroke.form) {
      case "point":
        return this.#point(stroke, ink);
      case "line":
        return this.#line(stroke, ink);
      case "round":
        return this.#round(stroke, ink);
      case "plane":
        return this.#plane(stroke, ink);
      case "cylinder":
        return this.#cylinder(stroke, ink);
      case "side":
        return this.#side(stroke, ink);
      case "span":
        return this.#span(stroke, ink);
      case "angle":
        return this.#angle(stroke, ink);
    }
  }

  /** @type {(pen: Pen, ink: Ink) => Path2D} */
  #path(pen, ink) {
    const path = this.paths.get(`${pen} ${ink}`) ?? new Path2D();
    this.paths.set(`${pen} ${ink}`, path);
    return path;
  }

  /** @type {(pen: Pen, ink: Ink, pixels: Pixel[]) => void} */
  #trace(pen, ink, pixels) {
    const path = this.#path(pen, ink);
    path.moveTo(...pixels[0]);
    for (let index = 1; index < pixels.length; index++) {
      path.lineTo(...pixels[index]);
      this.lettering.avoid(pixels[index - 1], pixels[index]);
    }
  }

  /**
   * From the radius `u` towards `v`, which is square to it and as long.
   * @type {(centre: Vector, u: Vector, v: Vector, sweep?: number) => Pixel[]}
   */
  #arc(centre, u, v, sweep = 2 * Math.PI) {
    const steps = Math.ceil(sweep * clamp(Math.sqrt(norm(u) / this.projection.pixel), 2, 200)) || 1;
    return Array.from({ length: steps + 1 }, (_, step) => {
      const angle = (sweep * step) / steps;
      return this.projection.at(plus(plus(centre, u, Math.cos(angle)), v, Math.sin(angle)));
    });
  }

  /** @type {(stroke: Stroke & { form: "point" }, ink: Ink) => Place[]} */
  #point({ at, fixed }, ink) {
    const [[x, y], half] = [this.projection.at(at), 4 * this.fineness];
    const path = this.#path(fixed ? "square" : "ring", ink);
    path.moveTo(x + half, y);
    if (fixed) path.rect(x - half, y - half, 2 * half, 2 * half);
    else path.arc(x, y, half, 0, 2 * Math.PI);
    this.lettering.avoid([x - half, y], [x + half, y]);
    return COMPASS.map((angle) => [x, y, Math.cos(angle), Math.sin(angle)]);
  }

  /** @type {(stroke: Stroke & { form: "line" }, ink: Ink) => Place[]} */
  #line({ at, toward }, ink) {
    const { projection } = this;
    const [[x, y], [width, height]] = [projection.at(at), projection.size];
    const along = unit([dot(toward, projection.right), -dot(toward, projection.up), 0], 1e-6);
    if (!along) return this.#point({ form: "point", at, fixed: false, ink, text: "" }, ink);
    const middle = (width / 2 - x) * along[0] + (height / 2 - y) * along[1];
    /** @type {(distance: number) => Pixel} */
    const point = (distance) => [
      x + along[0] * (middle + distance),
      y + along[1] * (middle + distance),
    ];
    const [reach, near] = [Math.hypot(width, height) / 2, Math.min(width, height) / 2];
    this.#trace(penOf(ink), ink, [point(-reach), point(reach)]);
    return beside(point(-near), point(near), [0.9, 0.1, 0.78, 0.22, 0.5]);
  }

  /** @type {(stroke: Stroke & { form: "round" }, ink: Ink) => Place[]} */
  #round({ at, radius }, ink) {
    const { right, up, pixel } = this.projection;
    this.#trace("medium", ink, this.#arc(at, scaled(right, radius), scaled(up, radius)));
    if (!this.isFlat) this.#trace("dashed", ink, this.#arc(at, [radius, 0, 0], [0, radius, 0]));
    const [[x, y], size] = [this.projection.at(at), radius / pixel];
    for (const axis of [right, up]) {
      const arms = [-1, 1].map((side) => plus(at, axis, side * Math.min(4 * pixel, radius / 2)));
      this.#trace("thin", ink, this.#seen(arms));
    }
    const directions = COMPASS.map((angle) => [Math.cos(angle), Math.sin(angle)]);
    return directions.map(([dx, dy]) => [x + dx * size, y + dy * size, dx, dy]);
  }

  /** @type {(stroke: Stroke & { form: "plane" }, ink: Ink) => Place[]} */
  #plane({ at, sides: [u, v] }, ink) {
    const signs = [1, 1, -1, -1, 1, 1];
    const corners = this.#seen(
      [0, 1, 2, 3, 4].map((k) => plus(plus(at, u, signs[k]), v, signs[k + 1])),
    );
    this.#trace(penOf(ink), ink, corners);
    return [0, 1, 2, 3].flatMap((side) => beside(corners[side], corners[side + 1], [0.15]));
  }

  /** @type {(stroke: Stroke & { form: "cylinder" }, ink: Ink) => Place[]} */
  #cylinder({ at, half, radius }, ink) {
    const axis = scaled(half, 1 / norm(half));
    const u = scaled(
      unit(cross(axis, this.projection.back), 1e-6) ?? this.projection.right,
      radius,
    );
    return [1, -1].flatMap((side) => {
      const [from, to] = this.#seen([1, -1].map((end) => plus(plus(at, u, side), half, end)));
      this.#trace(penOf(ink), ink, [from, to]);
      this.#trace(penOf(ink), ink, this.#arc(plus(at, half, side), u, cross(axis, u)));
      return beside(from, to, [0.15, 0.85]);
    });
  }

  /** @type {(stroke: Stroke & { form: "side" }, ink: Ink) => Place[]} */
  #side({ at, points, text }, ink) {
    const pixels = this.#seen(points.map((point) => plus(at, point)));
    this.#trace(ink === "conflict" ? "heavy" : "medium", ink, pixels);
    const middle = Math.floor(pixels.length / 2);
    return text ? beside(pixels[middle - 1], pixels[middle], [0.3, 0.7, 0.5]) : [];
  }

  /** @type {(stroke: Stroke & { form: "span" }, ink: Ink) => Place[]} */
  #span(stroke, ink) {
    const [from, to] = this.#seen([stroke.at, plus(stroke.at, stroke.run)]);
    const pen = stroke.bar ? "heavy" : stroke.reference ? "dashed" : penOf(ink);
    this.#trace(pen, stroke.bar ? stroke.ink : ink, [from, to]);
    const length = Math.hypot(to[0] - from[0], to[1] - from[1]);
    if (!stroke.bar && !stroke.reference && length > 21) {
      this.#trace(pen, ink, arrowhead(from, to, length));
      this.#trace(pen, ink, arrowhead(to, from, length));
    }
    return length > 12 ? beside(from, to, [0.5, 0.38, 0.62, 0.27, 0.73]) : [];
  }

  /** @type {(stroke: Stroke & { form: "angle" }, ink: Ink) => Place[]} */
  #angle({ at, legs, bounded, reference }, ink) {
    const [first, second] = [unit(legs[0]), unit(legs[1])];
    if (!first || !second) return [];
    const { back, pixel } = this.projection;
    const onward = unit(plus(second, first, -dot(first, second)), 1e-6) ?? cross(back, first);
    const sweep = Math.abs(Math.atan2(dot(second, onward), dot(second, first)));
    // A narrow angle is marked farther out.
    const wanted = 32 * pixel * clamp(Math.sqrt(1.2 / sweep), 0.7, 2.5);
    const rays = bounded ? legs : [first, second].map((leg) => scaled(leg, 1.3 * wanted));
    const radius = Math.min(wanted, ...rays.map((ray) => 0.8 * norm(ray)));
    const faint = ink === "dimension" ? "world" : ink;
    this.#trace("thin", faint, this.#seen([plus(at, rays[0]), at, plus(at, rays[1])]));
    const arc = this.#arc(at, scaled(first, radius), scaled(onward, radius), sweep);
    this.#trace(reference ? "dashed" : penOf(ink), ink, arc);
    const [x, y] = this.projection.at(at);
    return [0.5, 0.3, 0.7, 0, 1].map((share) => {
      const [u, v] = arc[Math.round(share * (arc.length - 1))];
      const distance = Math.hypot(u - x, v - y) || 1;
      return [u, v, (u - x) / distance, (v - y) / distance];
    });
  }

  /** @param {Vector[]} points */
  #seen(points) {
    return points.map((point) => this.projection.at(point));
  }
}

/** @type {(ink: Ink) => Pen} */
const penOf = (ink) => (INKS.indexOf(ink) > INKS.indexOf("sketch") ? "medium" : "thin");

/**
 * Places on both sides of a segment.
 * @type {(from: Pixel, to: Pixel, shares: number[]) => Place[]}
 */
function beside([x, y], [u, v], shares) {
  const length = Math.hypot(u - x, v - y);
  const [dx, dy] = length ? [(v - y) / length, (x - u) / length] : [0, -1];
  return shares.flatMap((share) => {
    const [px, py] = [x + (u - x) * share, y + (v - y) * share];
    return [1, -1].map((side) => /** @type {Place} */ ([px, py, dx * side, dy * side]));
  });
}

/** @type {(tip: Pixel, tail: Pixel, length: number) => Pixel[]} */
function arrowhead([x, y], [u, v], length) {
  const [dx, dy] = [(7 * (u - x)) / length, (7 * (v - y)) / length];
  return [0.3, 0, -0.3].map((side) => (side ? [x + dx - dy * side, y + dy + dx * side] : [x, y]));
}
