// What the server answers, as src/cli/view and src/export/preview write it. Lengths are in mm.

export type Vector = [number, number, number];

/** `/model` */
export interface Source {
  /** Differs whenever a file does. */
  revision: number;
  file: string;
  /** The value that each parameter has before the page changes any; `null` if it cannot be built. */
  defaults: Record<string, number | null> | null;
  /** The defaults that read other parameters, as written. */
  formulas: Record<string, string>;
}

/** `/member` */
export interface Member {
  /** `null` if the file does not compile. */
  parameters: Parameter[] | null;
  errors: Message[];
  /** `null` if there are errors. */
  outcome: Outcome | null;
}

export interface Message {
  text: string;
  hints: string[];
  /** With its source lines, as the command line prints it. */
  excerpt: string;
}

export interface Parameter {
  name: string;
  kind: "continuous" | "count" | "bool";
  unit: string;
  doc: string | null;
  value: number | null;
  source: "given" | "follows" | "solver";
  domain: [number, number] | null;
  /** The names after its `among`; its value is a place in this list. */
  choices?: string[];
}

export interface Outcome {
  status: "solved" | "under_constrained" | "invalid";
  standing: string;
  conflict: Message | null;
  warnings: Message[];
  /** What there is to warn of in a download. */
  export_warnings: string[];
  notes: string[];
  /** Counting from 1. */
  realisation: number;
  realisations: number;
  complete: boolean;
  measures: [string, string][];
  values: [string, string][];
  formats: string[];
  scene: Scene;
}

/** Every position but `origin` is measured from `origin`. */
export interface Scene {
  flat: boolean;
  /** Where the geometry has no solution, what is shown in its place. */
  stand_in: "neighbour" | "prototype" | null;
  origin: Vector;
  /** Half the size of the box round it all, which has `origin` in its middle. */
  reach: Vector;
  /** How far a mesh may stray from its surface. */
  tolerance: number;
  features: string[];
  faces: Face[];
  edges: Edges[];
  fault_faces: Face[];
  fault_edges: number[];
  sketch: Stroke[];
}

export interface Face {
  name: string;
  feature: number;
  points: number[];
  /** One for each point, or one for all on a plane. Either sense will do. */
  normals: number[];
  triangles: number[];
}

export interface Edges {
  feature: number | null;
  /** Both ends of each segment. */
  points: number[];
}

export type Ink = "world" | "dimension" | "sketch" | "free" | "redundant" | "conflict";

export type Stroke = { ink: Ink; text: string } & (
  | { form: "point"; at: Vector; fixed: boolean }
  | { form: "line"; at: Vector; toward: Vector }
  | { form: "round"; at: Vector; radius: number }
  | { form: "plane"; at: Vector; sides: [Vector, Vector] }
  | { form: "cylinder"; at: Vector; half: Vector; radius: number }
  | { form: "side"; at: Vector; points: Vector[] }
  | { form: "span"; at: Vector; run: Vector; bar: boolean; reference: boolean }
  | { form: "angle"; at: Vector; legs: [Vector, Vector]; bounded: boolean; reference: boolean }
);

/** `/range` */
export type Survey =
  | { range: Range; words: string; stretches: Stretch[] }
  | { range: null; words: string; stretches?: undefined };

/** As `fam range --json` prints it. */
export interface Range {
  domain: [number, number] | null;
  intervals: Interval[];
  empty_because?: string;
  critical: { value: number; because: string }[];
  unsure: { lo: number | null; hi: number | null; because: string }[];
}

export interface Interval {
  lo: number | null;
  hi: number | null;
  lo_closed: boolean;
  hi_closed: boolean;
  lo_because: string;
  hi_because: string;
}

/** A stable interval, and a round value in it. */
export interface Stretch {
  words: string;
  lo: number | null;
  hi: number | null;
  value: number;
  valid: boolean;
}
