// Vectors in space.

/** @import { Vector } from "./answers.js" */

/** @type {(a: Vector, b: Vector) => number} */
export const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];

/** @type {(a: Vector, b: Vector) => Vector} */
export const cross = (a, b) => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];

/** @type {(a: Vector, factor: number) => Vector} */
export const scaled = (a, factor) => [a[0] * factor, a[1] * factor, a[2] * factor];

/**
 * `a + b · factor`.
 * @type {(a: Vector, b: Vector, factor?: number) => Vector}
 */
export const plus = (a, b, factor = 1) => [
  a[0] + b[0] * factor,
  a[1] + b[1] * factor,
  a[2] + b[2] * factor,
];

/** @type {(a: Vector) => number} */
export const norm = (a) => Math.hypot(...a);

/**
 * At unit length, or `null` if it is shorter than `least`.
 * @type {(a: Vector, least?: number) => Vector | null}
 */
export const unit = (a, least = 0) => (norm(a) > least ? scaled(a, 1 / norm(a)) : null);

/**
 * Vector number `index` of a flat list.
 * @type {(list: number[], index: number) => Vector}
 */
export const nth = (list, index) => [list[3 * index], list[3 * index + 1], list[3 * index + 2]];

/** @type {[Vector, Vector, Vector]} */
export const AXES = [
  [1, 0, 0],
  [0, 1, 0],
  [0, 0, 1],
];
