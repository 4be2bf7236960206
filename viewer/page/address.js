// What has been chosen in the page is kept in its address, so that it outlasts a refresh.
//
// Browsers limit how often the address may change, so it follows a little later. Until it has, the
// tab's own storage holds what it is about to become.

import { decode, encode } from "./server.js";

/** @typedef {{ settings: import("./server.js").Settings, realisation: number | undefined }} Choices */

/** The address changes at most once in this many ms. */
const DELAY = 400;

let wanted = location.hash.slice(1);
let timer = 0;

/** @returns {Choices} */
export function recall() {
  wanted = withStorage((storage) => storage.getItem(key())) ?? wanted;
  const query = new URLSearchParams(wanted);
  const number = Number(query.get("realisation"));
  const realisation = Number.isSafeInteger(number) && number > 0 ? number : undefined;
  return { settings: decode(query), realisation };
}

/** @param {Choices} choices */
export function remember({ settings, realisation }) {
  const query = encode(settings);
  if (realisation) query.set("realisation", String(realisation));
  wanted = String(query).replaceAll("%3D", "=");
  withStorage((storage) => storage.setItem(key(), wanted));
  timer ||= window.setTimeout(catchUp, DELAY);
}

function catchUp() {
  timer = 0;
  withStorage((storage) => storage.removeItem(key()));
  const address = location.pathname + (wanted && `#${wanted}`);
  if (address !== location.pathname + location.hash) history.replaceState(null, "", address);
}

/** By the address, so that nothing stored overrides another one that is typed in. */
const key = () => `after ${location.hash}`;

/**
 * A browser may refuse a page its storage.
 * @template T
 * @param {(storage: Storage) => T} use
 */
function withStorage(use) {
  try {
    return use(sessionStorage);
  } catch {
    return null;
  }
}
