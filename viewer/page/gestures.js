// The pointer, the wheel, fingers and keys, as movements of a camera.

/**
 * Lengths are in pixels. `zoom` is given a factor on the size, and the point that stays in place.
 * @typedef {object} Moves
 * @property {(dx: number, dy: number) => void} turn
 * @property {(dx: number, dy: number) => void} pan
 * @property {(factor: number, x: number, y: number) => void} zoom
 * @property {() => void} fit
 * @property {(event: PointerEvent | null) => void} hover
 */

/** @type {Record<string, [number, number]>} */
const ARROWS = { ArrowLeft: [-24, 0], ArrowRight: [24, 0], ArrowUp: [0, -24], ArrowDown: [0, 24] };
/** @type {Record<string, number>} */
const ZOOMS = { "+": 1.25, "=": 1.25, "-": 0.8 };

/**
 * @param {HTMLElement} surface
 * @param {Moves} moves
 */
export function listen(surface, moves) {
  /** @type {Map<number, [number, number]>} */
  const held = new Map();
  surface.addEventListener("pointerdown", (event) => {
    surface.setPointerCapture(event.pointerId);
    held.set(event.pointerId, [event.offsetX, event.offsetY]);
    moves.hover(null);
  });
  surface.addEventListener("lostpointercapture", (event) => held.delete(event.pointerId));
  surface.addEventListener("pointerleave", () => moves.hover(null));
  surface.addEventListener("pointermove", (event) => {
    const [before, x, y] = [held.get(event.pointerId), event.offsetX, event.offsetY];
    if (!before) return moves.hover(event);
    held.set(event.pointerId, [x, y]);
    const [dx, dy] = [x - before[0], y - before[1]];
    const other = [...held].find(([id]) => id !== event.pointerId)?.[1];
    if (other) {
      const apart = (/** @type {number[]} */ [u, v]) => Math.hypot(u - other[0], v - other[1]) || 1;
      moves.pan(dx / 2, dy / 2);
      moves.zoom(apart([x, y]) / apart(before), (x + other[0]) / 2, (y + other[1]) / 2);
    } else if (event.buttons === 1 && !event.shiftKey) moves.turn(dx, dy);
    else moves.pan(dx, dy);
  });
  const roll = (/** @type {WheelEvent} */ event) => {
    event.preventDefault();
    // A pinch on a touchpad comes as small steps of the wheel with Ctrl held.
    const rate = event.deltaMode ? 0.05 : event.ctrlKey ? 0.008 : 0.0015;
    moves.zoom(Math.exp(-event.deltaY * rate), event.offsetX, event.offsetY);
  };
  surface.addEventListener("wheel", roll, { passive: false });
  surface.addEventListener("dblclick", moves.fit);
  surface.addEventListener("contextmenu", (event) => event.preventDefault());
  surface.addEventListener("keydown", (event) => {
    const { key, shiftKey } = event;
    if (event.altKey || event.ctrlKey || event.metaKey) return;
    if (key in ARROWS) (shiftKey ? moves.pan : moves.turn)(...ARROWS[key]);
    else if (key in ZOOMS)
      moves.zoom(ZOOMS[key], surface.clientWidth / 2, surface.clientHeight / 2);
    else if (key.toLowerCase() === "f") moves.fit();
    else return;
    event.preventDefault();
  });
}
