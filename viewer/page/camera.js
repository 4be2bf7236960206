// A parallel projection that turns about a point, with z upwards.

import { clamp } from "./numbers.js";
import { dot, plus } from "./vector.js";

/** @import { Scene, Vector } from "./answers.js" */

/**
 * `pixel` is the length of one, in mm. The target is in world coordinates.
 * @typedef {{ yaw: number, pitch: number, target: Vector, pixel: number }} Camera
 */

/** @type {Record<string, { yaw: number, pitch: number }>} */
export const VIEWS = {
  oblique: { yaw: 0.62, pitch: 0.52 },
  top: { yaw: 0, pitch: Math.PI / 2 },
  front: { yaw: 0, pitch: 0 },
  right: { yaw: Math.PI / 2, pitch: 0 },
};

/** The share of a picture that a fitted scene takes up. */
const FILL = 0.78;

/**
 * The directions to the right, upwards and towards the viewer.
 * @param {{ yaw: number, pitch: number }} camera
 * @returns {[Vector, Vector, Vector]}
 */
export function basis({ yaw, pitch }) {
  const [sin, cos, rise, run] = [Math.sin(yaw), Math.cos(yaw), Math.sin(pitch), Math.cos(pitch)];
  return [
    [cos, sin, 0],
    [-sin * rise, cos * rise, run],
    [sin * run, -cos * run, rise],
  ];
}

/**
 * The camera that looks the same way and shows the whole scene in a picture of this size.
 * @param {{ yaw: number, pitch: number }} camera
 * @param {Scene} scene
 * @param {[number, number]} size
 * @returns {Camera}
 */
export function fitted({ yaw, pitch }, scene, size) {
  const centred = { yaw, pitch, target: scene.origin, pixel: 1 };
  return { ...centred, pixel: extent(centred, scene, size) / FILL || 0.05 };
}

/**
 * How far the scene reaches from the middle of a picture: 1 if it just touches the rim.
 * @type {(camera: Camera, scene: Scene, size: [number, number]) => number}
 */
export function extent(camera, scene, size) {
  const [[right, up], offset] = [basis(camera), plus(scene.origin, camera.target, -1)];
  const shares = [right, up].map((axis, index) => {
    const reach = axis.reduce((sum, part, k) => sum + Math.abs(part) * scene.reach[k], 0);
    return (2 * (reach + Math.abs(dot(offset, axis)))) / (camera.pixel * Math.max(size[index], 1));
  });
  return Math.max(...shares);
}

/**
 * @param {Camera} camera
 * @param {number} dx In pixels, like `dy`.
 * @param {number} dy
 * @returns {Camera}
 */
export function orbited(camera, dx, dy) {
  const pitch = clamp(camera.pitch + dy / 150, -Math.PI / 2, Math.PI / 2);
  return { ...camera, yaw: camera.yaw - dx / 150, pitch };
}

/** @type {(camera: Camera, dx: number, dy: number) => Camera} */
export function panned(camera, dx, dy) {
  const [[right, up], { target, pixel }] = [basis(camera), camera];
  return { ...camera, target: plus(plus(target, right, -dx * pixel), up, dy * pixel) };
}

/**
 * Keeps in place what is `dx` and `dy` pixels from the middle.
 * @type {(camera: Camera, pixel: number, dx: number, dy: number) => Camera}
 */
export function zoomed(camera, pixel, dx, dy) {
  return panned({ ...panned(camera, -dx, -dy), pixel }, dx, dy);
}

/** @type {(from: Camera, to: Camera, share: number) => Camera} */
export function between(from, to, share) {
  const turn = to.yaw - from.yaw;
  return {
    yaw: from.yaw + share * Math.atan2(Math.sin(turn), Math.cos(turn)),
    pitch: from.pitch + share * (to.pitch - from.pitch),
    target: plus(from.target, plus(to.target, from.target, -1), share),
    pixel: from.pixel * (to.pixel / from.pixel) ** share,
  };
}

/** From a scene's coordinates to those of a picture. */
export class Projection {
  /**
   * @param {Camera} camera
   * @param {Scene} scene
   * @param {[number, number]} size
   */
  constructor(camera, scene, size) {
    const [right, up, back] = basis(camera);
    this.right = right;
    this.up = up;
    this.back = back;
    /** The point in the middle of the picture. */
    this.middle = plus(camera.target, scene.origin, -1);
    this.pixel = camera.pixel;
    this.size = size;
  }

  /**
   * In pixels from the top left.
   * @param {Vector} point
   * @returns {[number, number]}
   */
  at(point) {
    const offset = plus(point, this.middle, -1);
    const [x, y] = [dot(offset, this.right) / this.pixel, dot(offset, this.up) / this.pixel];
    return [this.size[0] / 2 + x, this.size[1] / 2 - y];
  }

  /**
   * A point that is seen at this pixel.
   * @param {number} x
   * @param {number} y
   */
  under(x, y) {
    const across = plus(this.middle, this.right, (x - this.size[0] / 2) * this.pixel);
    return plus(across, this.up, (this.size[1] / 2 - y) * this.pixel);
  }
}
