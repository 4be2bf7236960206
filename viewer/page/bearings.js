// What tells size and direction in a picture: the grid, the scale and the world's axes.

import { quantity, roundStep } from "./numbers.js";
import { themed } from "./palette.js";
import { AXES, dot, norm } from "./vector.js";

/** @import { Scene, Vector } from "./answers.js" */
/** @import { Projection } from "./camera.js" */

/** The lines of the grid are at most this many pixels apart. */
const SPACING = 70;
const MARGIN = 22;

/**
 * Squared paper behind a 2D scene, or a floor under a 3D one.
 * @param {CanvasRenderingContext2D} context
 * @param {Scene} scene
 * @param {Projection} projection
 */
export function paintGrid(context, scene, projection) {
  const step = roundStep(SPACING * projection.pixel);
  const sight = (Math.hypot(...projection.size) / 2) * projection.pixel;
  const reach = scene.flat ? sight : Math.min(1.7 * norm(scene.reach), 3 * sight);
  const [middle, z] = [scene.flat ? projection.middle : [0, 0], -scene.reach[2]];
  context.beginPath();
  for (const axis of [0, 1]) {
    const first = Math.ceil((scene.origin[axis] + middle[axis] - reach) / step) * step;
    for (let count = 0; count <= (2 * reach) / step; count++) {
      const across = first + count * step - scene.origin[axis];
      const [from, to] = [-reach, reach].map((along) => {
        /** @type {Vector} */
        const point = axis ? [middle[0] + along, across, z] : [across, middle[1] + along, z];
        return projection.at(point);
      });
      context.moveTo(...from);
      context.lineTo(...to);
    }
  }
  Object.assign(context, { strokeStyle: themed("grid"), lineWidth: 1 });
  context.stroke();
  if (!scene.flat) fade(context, projection, z, reach);
}

/**
 * Lets the floor die away towards its rim.
 * @param {CanvasRenderingContext2D} context
 * @param {Projection} projection
 * @param {number} z
 * @param {number} reach
 */
function fade(context, projection, z, reach) {
  const [radius, tilt] = [reach / projection.pixel, Math.max(Math.abs(projection.back[2]), 0.02)];
  const haze = context.createRadialGradient(0, 0, 0.35 * radius, 0, 0, radius);
  haze.addColorStop(0, "#0000");
  haze.addColorStop(1, "#000");
  context.save();
  context.translate(...projection.at([0, 0, z]));
  context.scale(1, tilt);
  Object.assign(context, { globalCompositeOperation: "destination-out", fillStyle: haze });
  context.fillRect(-2 * radius, -2 * radius, 4 * radius, 4 * radius);
  context.restore();
}

/**
 * A bar as long as one square of the grid, at the bottom right.
 * @param {CanvasRenderingContext2D} context
 * @param {Projection} projection
 */
export function paintScale(context, { pixel, size: [width, height] }) {
  const [step, colour] = [roundStep(SPACING * pixel), themed("dimension")];
  const [right, bottom] = [width - MARGIN + 0.5, height - MARGIN + 0.5];
  const left = right - Math.round(step / pixel);
  Object.assign(context, { strokeStyle: colour, fillStyle: colour, lineWidth: 1 });
  Object.assign(context, { font: `11px ${themed("sans")}`, textAlign: "right" });
  context.stroke(new Path2D(`M${left} ${bottom - 4}v4H${right}v-4`));
  context.textBaseline = "bottom";
  context.fillText(quantity(step, "mm"), right, bottom - 7);
}

/**
 * At the bottom left.
 * @param {CanvasRenderingContext2D} context
 * @param {Projection} projection
 */
export function paintAxes(context, { right, up, size }) {
  const [x, y, length] = [2 * MARGIN + 4, size[1] - 2 * MARGIN, 24];
  const colour = themed("dimension");
  Object.assign(context, { strokeStyle: colour, fillStyle: colour, lineWidth: 1.25 });
  Object.assign(context, { font: `11px ${themed("sans")}`, textAlign: "center" });
  context.textBaseline = "middle";
  AXES.forEach((axis, index) => {
    const [dx, dy] = [dot(axis, right), -dot(axis, up)];
    const seen = Math.hypot(dx, dy);
    if (seen < 0.1) return;
    context.stroke(new Path2D(`M${x} ${y}L${x + dx * length} ${y + dy * length}`));
    context.fillText("xyz"[index], x + dx * (length + 8 / seen), y + dy * (length + 8 / seen));
  });
}
