// What is worked out from a scene's triangles: their buffers, their outline, and which is in front.

import { channels, colourOf } from "./palette.js";
import { dot, nth } from "./vector.js";

/** @import { Face, Vector } from "./answers.js" */
/** @import { Projection } from "./camera.js" */

/** The sizes of a corner's point, normal, colour and owner. */
export const LAYOUT = [3, 3, 3, 2];
export const STRIDE = LAYOUT.reduce((sum, size) => sum + size);

/** @type {(face: Face) => boolean} */
const isCurved = (face) => face.normals.length > 3;

/**
 * @param {Face[]} faces
 * @param {string[]} features
 */
export function interleaved(faces, features) {
  const colours = features.map((feature) => channels(colourOf(feature)));
  const corners = new Float32Array(STRIDE * faces.reduce((n, it) => n + it.points.length / 3, 0));
  const indices = new Uint32Array(faces.reduce((n, it) => n + it.triangles.length, 0));
  let [corner, index] = [0, 0];
  faces.forEach((face, number) => {
    const [first, colour] = [corner, colours[face.feature] ?? [0, 0, 0]];
    for (const own of face.triangles) indices[index++] = first + own;
    for (let from = 0; from < face.points.length; from += 3) {
      const to = STRIDE * corner++;
      for (let axis = 0; axis < 3; axis++) {
        corners[to + axis] = face.points[from + axis];
        corners[to + 3 + axis] = face.normals[isCurved(face) ? from + axis : axis];
        corners[to + 6 + axis] = colour[axis];
      }
      [corners[to + 9], corners[to + 10]] = [number, face.feature];
    }
  });
  return { corners, indices };
}

/**
 * The ends of the segments along which curved faces turn away from the viewer.
 * @param {Face[]} faces
 * @param {Vector} back
 */
export function silhouettes(faces, back) {
  /** @type {number[]} */
  const ends = [];
  for (const { points, normals, triangles } of faces.filter(isCurved)) {
    const facing = new Float32Array(points.length / 3).map((_, at) => dot(nth(normals, at), back));
    for (let side = 0; side < triangles.length; side++) {
      const [a, b] = [triangles[side], triangles[side % 3 === 2 ? side - 2 : side + 1]];
      // A triangle has two such sides or none. Seen along its axis, a cylinder has only rounding.
      if (facing[a] < -1e-5 === facing[b] < -1e-5) continue;
      const share = (facing[a] + 1e-5) / (facing[a] - facing[b]);
      for (let axis = 0; axis < 3; axis++) {
        ends.push(points[3 * a + axis] * (1 - share) + points[3 * b + axis] * share);
      }
    }
  }
  return new Float32Array(ends);
}

/**
 * The index of the face that is seen at a pixel, or -1.
 * @param {Face[]} faces
 * @param {Projection} projection
 * @param {number} x
 * @param {number} y
 */
export function faceAt(faces, projection, x, y) {
  const { right, up, back } = projection;
  const [u0, v0] = [right, up].map((axis) => dot(projection.under(x, y), axis));
  let [found, nearest] = [-1, -Infinity];
  faces.forEach(({ points, triangles }, index) => {
    /** @type {(axis: Vector, corner: number) => number} */
    const along = (axis, corner) => dot(nth(points, triangles[corner]), axis);
    for (let a = 0; a < triangles.length; a += 3) {
      const [ua, ub, uc] = [
        along(right, a) - u0,
        along(right, a + 1) - u0,
        along(right, a + 2) - u0,
      ];
      if (Math.min(ua, ub, uc) > 0 || Math.max(ua, ub, uc) < 0) continue;
      const [va, vb, vc] = [along(up, a) - v0, along(up, a + 1) - v0, along(up, a + 2) - v0];
      const areas = [ub * vc - uc * vb, uc * va - ua * vc, ua * vb - ub * va];
      const whole = areas[0] + areas[1] + areas[2];
      if (!areas.every((area) => area / whole >= 0)) continue;
      const depth = areas.reduce((sum, area, k) => sum + area * along(back, a + k), 0) / whole;
      if (depth > nearest) [found, nearest] = [index, depth];
    }
  });
  return found;
}
