// The large picture, with its camera, its legend and its tools.
//
// The camera holds still while values change, so that a change of size is seen as one. It draws back
// if the scene leaves the picture and closes in afterwards, unless it was zoomed or panned by hand.

import { Projection, VIEWS, between, extent, fitted, orbited, panned, zoomed } from "./camera.js";
import { byId, hideTip, make, showTip } from "./dom.js";
import { listen } from "./gestures.js";
import { faceAt } from "./mesh.js";
import { clamp } from "./numbers.js";
import { colourOf } from "./palette.js";
import { paint, sizeOf } from "./picture.js";

/** @import { Scene } from "./answers.js" */
/** @import { Camera } from "./camera.js" */

// In ms.
const GLIDE = 280;
const REST = 350;

export class Stage {
  /** @type {Camera} */
  camera = { ...VIEWS.oblique, target: [0, 0, 0], pixel: 1 };
  look = { invalid: false, hiddenEdges: false, face: -1, feature: -1, annotated: true };
  /** Is called when the direction of view or the look has changed, and come to rest. */
  onRest = () => {};

  #canvas = /** @type {HTMLCanvasElement} */ (byId("picture"));
  /** @type {Scene | null} */
  #scene = null;
  /** @type {{ from: Camera, to: Camera, since: number } | null} */
  #glide = null;
  #byHand = false;
  /**
   * Where the camera was left for solids, or for flat models, when the other kind came on show.
   * @type {{ camera: Camera, byHand: boolean } | null}
   */
  #parked = null;
  #legend = "";
  #frame = 0;
  #timers = { follow: 0, rest: 0 };

  constructor() {
    listen(this.#canvas, {
      turn: (dx, dy) => this.#turn(dx, dy),
      pan: (dx, dy) => this.#pan(dx, dy),
      zoom: (factor, x, y) => this.#zoom(factor, x, y),
      fit: () => this.#fit(),
      hover: (event) => this.#hover(event),
    });
    byId("fit").addEventListener("click", () => this.#fit());
    for (const view of byId("views").querySelectorAll("button")) {
      view.addEventListener("click", () => this.#fit(VIEWS[view.dataset.view ?? ""]));
    }
    byId("hidden-edges").addEventListener("click", () => {
      this.look.hiddenEdges = !this.look.hiddenEdges;
      byId("hidden-edges").ariaPressed = String(this.look.hiddenEdges);
      this.#restyle();
    });
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => this.#restyle());
    new ResizeObserver(() => {
      this.#paint();
      this.#follow();
    }).observe(this.#canvas);
  }

  /**
   * @param {Scene} scene
   * @param {boolean} invalid
   */
  show(scene, invalid) {
    if (scene === this.#scene) return;
    if (scene.flat !== this.#scene?.flat) {
      const parked = this.#parked;
      this.#parked = this.#scene && {
        camera: this.#glide?.to ?? this.camera,
        byHand: this.#byHand,
      };
      const view = scene.flat ? VIEWS.top : VIEWS.oblique;
      this.camera = parked?.camera ?? fitted(view, scene, sizeOf(this.#canvas));
      [this.#byHand, this.#glide] = [parked?.byHand ?? false, null];
    }
    this.#scene = scene;
    Object.assign(this.look, { invalid, face: -1 });
    byId("views").hidden = scene.flat;
    byId("hidden-edges").hidden = scene.flat || !scene.faces.length;
    this.#showLegend(scene);
    this.#redraw();
    this.#follow();
  }

  /** @param {Scene} scene */
  #showLegend(scene) {
    const present = new Set([...scene.faces, ...scene.edges].map(({ feature }) => feature));
    /** @type {[string, string, number][]} */
    const entries = scene.features.map((name, index) => [name, colourOf(name), index]);
    const shown = entries.filter(([, , index]) => present.has(index));
    const inks = new Set(scene.sketch.map(({ ink }) => ink));
    if (scene.fault_edges.length || scene.fault_faces.length) inks.add("conflict");
    if (inks.has("free")) shown.push(["free to move", "var(--free)", -1]);
    if (inks.has("redundant")) shown.push(["redundant", "var(--redundant)", -1]);
    if (inks.has("conflict")) shown.push(["at fault", "var(--conflict)", -1]);
    if (this.#legend === JSON.stringify(shown)) return;
    [this.#legend, this.look.feature] = [JSON.stringify(shown), -1];

    const items = shown.map(([name, colour, index]) => {
      const swatch = make("span", "swatch");
      swatch.style.background = colour;
      const item = make("li", index < 0 ? "key" : "", swatch, name);
      const choose = (/** @type {number} */ feature) => {
        this.look.feature = feature;
        this.#redraw();
      };
      item.addEventListener("pointerenter", () => choose(index));
      item.addEventListener("pointerleave", () => choose(-1));
      return item;
    });
    byId("legend").replaceChildren(...items);
  }

  /** @type {(dx: number, dy: number) => void} */
  #turn(dx, dy) {
    if (this.#scene?.flat) return this.#pan(dx, dy);
    this.#move((camera) => orbited(camera, dx, dy));
    this.#restyle();
  }

  /** @type {(dx: number, dy: number) => void} */
  #pan(dx, dy) {
    this.#move((camera) => panned(camera, dx, dy));
    this.#byHand = true;
  }

  /** @type {(factor: number, x: number, y: number) => void} */
  #zoom(factor, x, y) {
    if (!this.#scene) return;
    const [size, goal] = [sizeOf(this.#canvas), this.#glide?.to ?? this.camera];
    const whole = fitted(goal, this.#scene, size).pixel;
    // Beyond these, 32-bit positions blur or the scene is a speck.
    const [least, most] = [whole / 5000, whole * 50];
    const now = goal.pixel;
    const ratio = clamp(now / factor, Math.min(least, now), Math.max(most, now)) / now;
    this.#move((camera) => zoomed(camera, camera.pixel * ratio, x - size[0] / 2, y - size[1] / 2));
    this.#byHand = true;
  }

  /**
   * A glide under way is moved along with the camera, so that it still reaches the chosen view.
   * @param {(camera: Camera) => Camera} moved
   */
  #move(moved) {
    const glide = this.#glide;
    this.camera = moved(this.camera);
    this.#glide = glide && { ...glide, from: moved(glide.from), to: moved(glide.to) };
    this.#redraw();
  }

  /** @param {{ yaw: number, pitch: number }} view */
  #fit(view = this.#glide?.to ?? this.camera) {
    if (!this.#scene) return;
    const to = fitted(view, this.#scene, sizeOf(this.#canvas));
    const isStill = matchMedia("(prefers-reduced-motion: reduce)").matches;
    if (isStill) [this.camera, this.#glide] = [to, null];
    else this.#glide = { from: this.camera, to, since: performance.now() };
    this.#byHand = false;
    this.#restyle();
  }

  #follow() {
    clearTimeout(this.#timers.follow);
    if (!this.#scene || this.#byHand || isEmpty(this.#scene)) return;
    const taken = () => (this.#scene ? extent(this.camera, this.#scene, sizeOf(this.#canvas)) : 1);
    if (!this.#glide && taken() > 1) this.#fit();
    this.#timers.follow = window.setTimeout(() => {
      if (document.querySelector(".slider:active")) this.#follow();
      else if (!this.#byHand && (taken() > 0.95 || taken() < 0.5)) this.#fit();
    }, REST);
  }

  /** @param {PointerEvent | null} event */
  #hover(event) {
    const scene = this.#scene;
    if (!scene) return;
    const projection = new Projection(this.camera, scene, sizeOf(this.#canvas));
    const face = event ? faceAt(scene.faces, projection, event.offsetX, event.offsetY) : -1;
    if (event && face >= 0) showTip(event.clientX, event.clientY, scene.faces[face].name);
    else hideTip();
    if (face !== this.look.face) this.#redraw();
    this.look.face = face;
  }

  #restyle() {
    this.#redraw();
    clearTimeout(this.#timers.rest);
    this.#timers.rest = window.setTimeout(() => this.onRest(), REST);
  }

  #redraw() {
    if (this.#frame) return;
    this.#frame = requestAnimationFrame(() => {
      this.#frame = 0;
      this.#paint();
    });
  }

  #paint() {
    if (this.#glide) {
      const { from, to, since } = this.#glide;
      const share = Math.min((performance.now() - since) / GLIDE, 1);
      this.camera = share < 1 ? between(from, to, 1 - (1 - share) ** 3) : to;
      if (share < 1) this.#redraw();
      else this.#glide = null;
    }
    if (this.#scene) paint(this.#canvas, this.#scene, this.camera, this.look);
  }
}

/**
 * As that of a file which is being saved may be.
 * @param {Scene} scene
 */
function isEmpty({ faces, edges, sketch }) {
  return faces.length + edges.length === 0 && sketch.every(({ ink }) => ink === "world");
}
