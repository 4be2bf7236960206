// Reading a range: what is at a value, and what lies near it.

import { clamp, figure, multiple, quantity, roundStep } from "./numbers.js";

/** @import { Interval, Parameter, Range } from "./answers.js" */

/**
 * An end of an interval or a critical value.
 * @typedef {{ value: number, reasons: string[] }} Mark
 */

/** The ends of a range are right to this, relative above 1. */
const PRECISION = 1e-9;

/** @type {(a: number, b: number) => boolean} */
export const same = (a, b) => a === b || Math.abs(a - b) <= PRECISION * Math.max(1, Math.abs(a));

/** @type {(stretch: { lo: number | null, hi: number | null }) => [number, number]} */
export const ends = ({ lo, hi }) => [lo ?? -Infinity, hi ?? Infinity];

/**
 * @param {Interval} interval
 * @param {number} value
 */
function holds(interval, value) {
  const [lo, hi] = ends(interval);
  if (same(value, lo)) return interval.lo_closed;
  return same(value, hi) ? interval.hi_closed : lo < value && value < hi;
}

/** @type {(range: Range, value: number) => boolean} */
export const admits = (range, value) => range.intervals.some((it) => holds(it, value));

/**
 * In rising order.
 * @param {Range} range
 */
export function marksOf(range) {
  const all = range.intervals.flatMap(({ lo, hi, lo_because, hi_because }) => [
    { value: lo, because: lo_because },
    { value: hi, because: hi_because },
  ]);
  /** @type {Map<number, Mark>} */
  const marks = new Map();
  for (const { value, because } of [...all, ...range.critical]) {
    if (value === null) continue;
    const { reasons } = marks.get(value) ?? { reasons: [] };
    const isSaid = reasons.some((reason) => reason.includes(because));
    marks.set(value, { value, reasons: isSaid ? reasons : [...reasons, because] });
  }
  return [...marks.values()].sort((a, b) => a.value - b.value);
}

/**
 * The valid value nearest to `value`: a closed end itself, or a round value just inside an open one.
 * @param {Range} range
 * @param {Parameter} parameter
 * @param {number} value
 */
export function nearestValid(range, parameter, value) {
  if (admits(range, value)) return value;
  let nearest = null;
  for (const interval of range.intervals) {
    const [lo, hi] = ends(interval);
    const width = Number.isFinite(hi - lo) ? hi - lo : Math.abs(clamp(value, lo, hi)) || 10;
    const step = parameter.kind === "continuous" ? roundStep(width / 20) : 1;
    const least = interval.lo_closed || !Number.isFinite(lo) ? lo : multiple(lo + step, step);
    const most = interval.hi_closed || !Number.isFinite(hi) ? hi : multiple(hi - step, step);
    const candidate = clamp(value, least, most);
    if (nearest === null || Math.abs(candidate - value) < Math.abs(nearest - value)) {
      nearest = candidate;
    }
  }
  return nearest;
}

/**
 * A title and some lines on what the model is like at `value`.
 * @param {Range} range
 * @param {Mark[]} marks
 * @param {number} value
 * @param {string} unit
 * @returns {[string, string[]]}
 */
export function describe(range, marks, value, unit) {
  const within = range.intervals.find((interval) => holds(interval, value));
  const title = `${quantity(value, unit)}: ${within ? "valid" : "invalid"}`;
  const doubts = range.unsure
    .filter((stretch) => clamp(value, ...ends(stretch)) === value)
    .map(({ because }) => `Not sure here: ${because}`);
  const mark = marks.find((it) => it.value === value);
  if (mark) return [title, [...mark.reasons, ...doubts]];

  const below = within ?? range.intervals.findLast((it) => ends(it)[1] <= value);
  const above = within ?? range.intervals.find((it) => ends(it)[0] >= value);
  /** @type {(word: string, end?: number | null, because?: string) => string[]} */
  const line = (word, end, because) =>
    typeof end === "number" ? [`${word} ${figure(end)}: ${because}`] : [];
  const lines = within
    ? [...line("From", within.lo, within.lo_because), ...line("To", within.hi, within.hi_because)]
    : [
        ...line("Above", below?.hi, below?.hi_because),
        ...line("Below", above?.lo, above?.lo_because),
      ];
  return [title, [...lines, ...(range.empty_because ? [range.empty_because] : []), ...doubts]];
}
