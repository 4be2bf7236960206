// Draws a scene's faces and edges with WebGL, on a canvas of its own that pictures copy from.

import { LAYOUT, STRIDE, interleaved, silhouettes } from "./mesh.js";
import { channels, colourOf, themed } from "./palette.js";
import { FACES, LINES } from "./shaders.js";
import { norm } from "./vector.js";

/** @import { Face, Scene } from "./answers.js" */
/** @import { Projection } from "./camera.js" */

/**
 * `face` and `feature` are the indices of those to bring out, or -1.
 * @typedef {{ invalid: boolean, hiddenEdges: boolean, face: number, feature: number }} Look
 * @typedef {{ array: WebGLVertexArrayObject, buffers: WebGLBuffer[], count: number }} Batch
 * @typedef {{ scene: Scene, faces: Batch, faults: Batch, edges: Batch[], blamed: Batch }} Loaded
 * @typedef {Record<string, number | number[]>} Uniforms
 */

/** What colours fade to, so that a fault or one feature stands out. */
const GREY = [0.8, 0.82, 0.85];
/** Edges are drawn finer where there are more segments than this. */
const DENSE = 20_000;

export class SolidPainter {
  /** @type {Loaded | null} */
  #loaded = null;
  /** @type {Uniforms} */
  #view = {};
  #gl;
  #programs;

  /** `null` in a browser without WebGL 2. */
  static create() {
    const gl = document.createElement("canvas").getContext("webgl2");
    return gl && new SolidPainter(gl);
  }

  /** @param {WebGL2RenderingContext} gl */
  constructor(gl) {
    this.#gl = gl;
    this.#programs = { faces: link(gl, FACES), lines: link(gl, LINES) };
  }

  /** A browser may take the context away at any time. */
  get isLost() {
    return this.#gl.isContextLost();
  }

  /**
   * @param {Scene} scene
   * @param {Projection} projection
   * @param {number} density Points of the canvas to a pixel.
   * @param {Look} look
   */
  paint(scene, projection, density, look) {
    const [gl, loaded] = [this.#gl, this.#load(scene)];
    this.#begin(scene, projection, density);
    // Edges and faces are sampled apart, so an edge may lie this far behind its own face.
    const lift = 2 * scene.tolerance + projection.pixel / 2;
    const lit = scene.flat ? 0 : 1;
    const wash = look.invalid ? 0.6 : scene.flat ? 0.25 : 0;
    const chosen = [look.face, look.feature];
    this.#faces(loaded.faces, { wash: [...GREY, wash], chosen, lit, opacity: 1, lift: 0 });
    gl.depthMask(false);

    const red = channels(themed("conflict"));
    const fault = { wash: [...red, 1], chosen: [-1, -1], lit: 0.6 * lit, lift };
    this.#bothSides((seen) =>
      this.#faces(loaded.faults, { ...fault, opacity: seen ? 0.62 : 0.22 }),
    );

    const outline = this.#lineBatch(silhouettes(scene.faces, projection.back));
    const width = loaded.edges.reduce((sum, { count }) => sum + count, 0) > DENSE ? 0.7 : 1.25;
    const ink = channels(themed(scene.faces.length ? "edge" : "sketch"));
    this.#bothSides((seen) => {
      if (!seen && !look.hiddenEdges) return;
      const plain = {
        colour: ink,
        width: seen ? width : 0.8 * width,
        opacity: seen ? 1 : 0.3,
        lift,
      };
      this.#lines(outline, plain);
      scene.edges.forEach(({ feature }, index) => {
        if (feature === null) return this.#lines(loaded.edges[index], plain);
        const colour = channels(colourOf(scene.features[feature])).map((part) => 0.72 * part);
        const heavy = feature === look.feature ? 3.2 : 1.6;
        this.#lines(loaded.edges[index], { ...plain, colour, width: heavy * width });
      });
    });
    const blamed = { colour: red, width: scene.flat ? 3.5 : 2, opacity: 1, lift: 1.5 * lift };
    const behind = { ...blamed, width: 1.2, opacity: 0.7 };
    this.#bothSides((seen) => this.#lines(loaded.blamed, seen ? blamed : behind));
    this.#drop(outline);
    return gl.canvas;
  }

  /**
   * @param {Scene} scene
   * @param {Projection} projection
   * @param {number} density
   */
  #begin(scene, { right, up, back, middle, pixel, size }, density) {
    const [gl, [width, height]] = [this.#gl, size.map((it) => Math.round(it * density))];
    if (gl.canvas.width !== width || gl.canvas.height !== height) {
      Object.assign(gl.canvas, { width, height });
    }
    gl.viewport(0, 0, gl.drawingBufferWidth, gl.drawingBufferHeight);
    gl.depthMask(true);
    gl.clear(gl.COLOR_BUFFER_BIT | gl.DEPTH_BUFFER_BIT);
    gl.enable(gl.DEPTH_TEST);
    gl.depthFunc(gl.LEQUAL);
    gl.enable(gl.BLEND);
    gl.blendFunc(gl.ONE, gl.ONE_MINUS_SRC_ALPHA);
    // A steep face would cut into the width of its own edge.
    gl.polygonOffset(0.5 + 0.7 * density, 1);
    const depth = 2 * norm(scene.reach) + 8 * pixel;
    this.#view = {
      turn: [0, 1, 2].flatMap((axis) => [right[axis], up[axis], back[axis]]),
      middle,
      scale: [2 / (size[0] * pixel), 2 / (size[1] * pixel), -1 / depth],
      size,
      density,
    };
  }

  /**
   * Draws once for what lies behind the faces, and once for what is seen.
   * @param {(seen: boolean) => void} draw
   */
  #bothSides(draw) {
    for (const seen of [false, true]) {
      this.#gl.depthFunc(seen ? this.#gl.LEQUAL : this.#gl.GREATER);
      draw(seen);
    }
  }

  /**
   * @param {Batch} batch
   * @param {Uniforms} uniforms
   */
  #faces(batch, uniforms) {
    const gl = this.#gl;
    this.#use(this.#programs.faces, batch, uniforms);
    gl.enable(gl.POLYGON_OFFSET_FILL);
    if (batch.count) gl.drawElements(gl.TRIANGLES, batch.count, gl.UNSIGNED_INT, 0);
    gl.disable(gl.POLYGON_OFFSET_FILL);
  }

  /**
   * @param {Batch} batch
   * @param {Uniforms} uniforms
   */
  #lines(batch, uniforms) {
    this.#use(this.#programs.lines, batch, uniforms);
    if (batch.count) this.#gl.drawArraysInstanced(this.#gl.TRIANGLE_STRIP, 0, 4, batch.count);
  }

  /**
   * @param {WebGLProgram} program
   * @param {Batch} batch
   * @param {Uniforms} uniforms
   */
  #use(program, batch, uniforms) {
    const gl = this.#gl;
    gl.useProgram(program);
    gl.bindVertexArray(batch.array);
    for (const [name, value] of Object.entries({ ...this.#view, ...uniforms })) {
      const place = gl.getUniformLocation(program, name);
      if (typeof value === "number") gl.uniform1f(place, value);
      else if (value.length === 2) gl.uniform2fv(place, value);
      else if (value.length === 3) gl.uniform3fv(place, value);
      else if (value.length === 4) gl.uniform4fv(place, value);
      else gl.uniformMatrix3fv(place, false, value);
    }
  }

  /** @param {Scene} scene */
  #load(scene) {
    if (this.#loaded?.scene === scene) return this.#loaded;
    if (this.#loaded) {
      const { faces, faults, edges, blamed } = this.#loaded;
      [faces, faults, blamed, ...edges].forEach((batch) => this.#drop(batch));
    }
    return (this.#loaded = {
      scene,
      faces: this.#faceBatch(scene.faces, scene.features),
      faults: this.#faceBatch(scene.fault_faces, scene.features),
      edges: scene.edges.map(({ points }) => this.#lineBatch(new Float32Array(points))),
      blamed: this.#lineBatch(new Float32Array(scene.fault_edges)),
    });
  }

  /**
   * @param {Face[]} faces
   * @param {string[]} features
   * @returns {Batch}
   */
  #faceBatch(faces, features) {
    const [gl, { corners, indices }] = [this.#gl, interleaved(faces, features)];
    const { array, buffers } = this.#batch(corners, LAYOUT, STRIDE, 0);
    const order = gl.createBuffer();
    gl.bindBuffer(gl.ELEMENT_ARRAY_BUFFER, order);
    gl.bufferData(gl.ELEMENT_ARRAY_BUFFER, indices, gl.STATIC_DRAW);
    return { array, buffers: [...buffers, order], count: indices.length };
  }

  /** @param {Float32Array} ends */
  #lineBatch(ends) {
    return this.#batch(ends, [3, 3], 6, 1);
  }

  /**
   * @param {Float32Array} numbers
   * @param {number[]} layout
   * @param {number} stride
   * @param {number} divisor 1 if each record is for an instance, and 0 if it is for a corner.
   * @returns {Batch}
   */
  #batch(numbers, layout, stride, divisor) {
    const gl = this.#gl;
    const [array, buffer, bytes] = [gl.createVertexArray(), gl.createBuffer(), 4];
    gl.bindVertexArray(array);
    gl.bindBuffer(gl.ARRAY_BUFFER, buffer);
    gl.bufferData(gl.ARRAY_BUFFER, numbers, gl.STATIC_DRAW);
    let offset = 0;
    layout.forEach((size, location) => {
      gl.enableVertexAttribArray(location);
      gl.vertexAttribPointer(location, size, gl.FLOAT, false, stride * bytes, offset * bytes);
      gl.vertexAttribDivisor(location, divisor);
      offset += size;
    });
    return { array, buffers: [buffer], count: numbers.length / stride };
  }

  /** @param {Batch} batch */
  #drop({ array, buffers }) {
    this.#gl.deleteVertexArray(array);
    buffers.forEach((buffer) => this.#gl.deleteBuffer(buffer));
  }
}

/**
 * @param {WebGL2RenderingContext} gl
 * @param {{ vertex: string, fragment: string }} sources
 */
function link(gl, { vertex, fragment }) {
  const program = gl.createProgram();
  for (const [kind, source] of new Map([
    [Number(gl.VERTEX_SHADER), vertex],
    [Number(gl.FRAGMENT_SHADER), fragment],
  ])) {
    const shader = gl.createShader(kind);
    if (!shader) continue;
    gl.shaderSource(shader, source);
    gl.compileShader(shader);
    gl.attachShader(program, shader);
  }
  gl.linkProgram(program);
  return program;
}
