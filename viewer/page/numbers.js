// Numbers as people like to read them.

/**
 * To seven significant digits, without trailing zeros.
 * @param {number} value
 */
export function figure(value) {
  return String(Number(value.toPrecision(Number.isInteger(value) ? 16 : 7)));
}

/**
 * @param {number} value
 * @param {string} unit
 */
export function quantity(value, unit) {
  return `${figure(value)} ${unit}`.trimEnd();
}

/**
 * The greatest of 1, 2 and 5 times a power of ten that is at most `limit`.
 * @param {number} limit
 */
export function roundStep(limit) {
  const decade = 10 ** Math.floor(Math.log10(limit));
  return decade * ([5, 2].find((factor) => factor * decade <= limit) ?? 1);
}

/**
 * The nearest multiple of `step`, without the crumbs that binary fractions leave.
 * @param {number} value
 * @param {number} step
 */
export function multiple(value, step) {
  return Number((Math.round(value / step) * step).toPrecision(15));
}

/**
 * @param {number} value
 * @param {number} lo
 * @param {number} hi
 */
export function clamp(value, lo, hi) {
  return Math.min(Math.max(value, lo), hi);
}
