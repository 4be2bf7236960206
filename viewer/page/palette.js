// The colours of a picture. Red is kept for what is at fault.

const FEATURES = [
  "#a9bcd6",
  "#f0b455",
  "#63bfa6",
  "#a793e0",
  "#5fa9ea",
  "#b4cc62",
  "#e3a3cf",
  "#c9a583",
  "#6fd0de",
  "#ecd96c",
  "#7f90d8",
  "#7fb377",
];

/** @type {Map<string, string>} */
const assigned = new Map();

/**
 * A feature keeps its colour for as long as the page is open.
 * @param {string} feature
 */
export function colourOf(feature) {
  const colour = assigned.get(feature) ?? FEATURES[assigned.size % FEATURES.length];
  assigned.set(feature, colour);
  return colour;
}

/**
 * A colour of the style sheet, as `#rrggbb`.
 * @param {string} name
 */
export function themed(name) {
  return getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
}

/**
 * Red, green and blue, from 0 to 1.
 * @param {string} colour
 */
export function channels(colour) {
  return [1, 3, 5].map((start) => parseInt(colour.slice(start, start + 2), 16) / 255);
}
