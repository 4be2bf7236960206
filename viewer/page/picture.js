// One picture of a scene, for the stage or for a card of the gallery.

import { paintAxes, paintGrid, paintScale } from "./bearings.js";
import { Projection } from "./camera.js";
import { themed } from "./palette.js";
import { paintSketch } from "./sketch.js";
import { SolidPainter } from "./solid.js";
import { nth } from "./vector.js";

/** @import { Scene } from "./answers.js" */
/** @import { Camera } from "./camera.js" */
/** @import { Look } from "./solid.js" */

let painter = SolidPainter.create();

/** Without WebGL, solids are drawn as wires. */
export const canShade = () => painter !== null;

/**
 * @param {HTMLCanvasElement} canvas
 * @returns {[number, number]}
 */
export const sizeOf = (canvas) => [canvas.clientWidth, canvas.clientHeight];

/**
 * @param {HTMLCanvasElement} canvas
 * @param {Scene} scene
 * @param {Camera} camera
 * @param {Look & { annotated: boolean }} look
 */
export function paint(canvas, scene, camera, look) {
  const [context, size, density] = [canvas.getContext("2d"), sizeOf(canvas), devicePixelRatio];
  if (!context || !size[0] || !size[1]) return;
  const [width, height] = size.map((length) => Math.round(length * density));
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  context.resetTransform();
  context.clearRect(0, 0, width, height);
  context.scale(width / size[0], height / size[1]);
  Object.assign(context, { lineCap: "round", lineJoin: "round" });

  const projection = new Projection(camera, scene, size);
  if (look.annotated) paintGrid(context, scene, projection);
  if (painter?.isLost) painter = SolidPainter.create();
  if (!painter) paintWires(context, scene, projection);
  else if (scene.faces.length || scene.edges.length) {
    context.drawImage(painter.paint(scene, projection, density, look), 0, 0, ...size);
  }
  if (scene.sketch.length) paintSketch(context, scene, projection, look.annotated);
  if (look.annotated) {
    paintAxes(context, projection);
    paintScale(context, projection);
  }
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Scene} scene
 * @param {Projection} projection
 */
function paintWires(context, scene, projection) {
  /** @type {(ends: number[], ink: string, lineWidth: number) => void} */
  const trace = (ends, ink, lineWidth) => {
    context.beginPath();
    for (let index = 0; index < ends.length / 3; index += 2) {
      context.moveTo(...projection.at(nth(ends, index)));
      context.lineTo(...projection.at(nth(ends, index + 1)));
    }
    Object.assign(context, { strokeStyle: themed(ink), lineWidth }).stroke();
  };
  scene.edges.forEach(({ points }) => trace(points, "sketch", 1));
  trace(scene.fault_edges, "conflict", 2.5);
}
