// Requests to the program that serves this page.

/** @import { Member, Message, Source, Survey } from "./answers.js" */

/**
 * What the page has changed: the text of a value, or `null` to leave it to the solver.
 * @typedef {Map<string, string | null>} Settings
 */

/** Tells this page from others that show the same file. */
const PAGE = Math.floor(Math.random() * 2 ** 48);

/** That of the files when they were last looked at. No answer is taken that is of another. */
let revision = 0;

/** The server was reached, and would not do it. */
export class Refusal extends Error {
  /**
   * @param {{ errors: Message[], param: string | null }} answer
   * @param {number} status
   */
  constructor({ errors, param }, status) {
    super(errors.map((error) => error.text).join("; "));
    this.errors = errors;
    /** The parameter whose setting is at fault, if one is. */
    this.param = param;
    /** The files have changed since they were last looked at, or the page has moved on. */
    this.isStale = status === 409;
  }
}

/** @param {Settings} settings */
export function encode(settings) {
  const pairs = [...settings].map(([name, text]) =>
    text === null ? ["unset", name] : ["set", `${name}=${text}`],
  );
  return new URLSearchParams(pairs.sort());
}

/**
 * @param {URLSearchParams} query
 * @returns {Settings}
 */
export function decode(query) {
  /** @type {Settings} */
  const settings = new Map(query.getAll("unset").map((name) => [name, null]));
  for (const assignment of query.getAll("set")) {
    const [name, ...text] = assignment.split("=");
    settings.set(name, text.join("="));
  }
  return settings;
}

/**
 * @param {string} route
 * @param {Settings} settings
 * @param {Record<string, string | number | undefined>} more
 */
async function get(route, settings, more) {
  const query = encode(settings);
  for (const [key, value] of Object.entries({ revision, ...more })) {
    if (value !== undefined) query.set(key, String(value));
  }
  const response = await fetch(`${route}?${query}`);
  if (!response.ok) throw new Refusal(await response.json(), response.status);
  return response;
}

/** @returns {Promise<Source>} */
export async function source() {
  const answer = await (await get("model", new Map(), {})).json();
  revision = answer.revision;
  return answer;
}

/**
 * The server drops this page's work of earlier turns.
 * @param {Settings} settings
 * @param {number} turn
 * @param {{ realisation?: number, near?: string, coarse?: 1 }} more
 * @returns {Promise<Member>}
 */
export async function member(settings, turn, more) {
  return (await get("member", settings, { page: PAGE, turn, ...more })).json();
}

/**
 * @param {Settings} settings
 * @param {number} turn
 * @param {string} param
 * @returns {Promise<Survey>}
 */
export async function survey(settings, turn, param) {
  return (await get("range", settings, { page: PAGE, turn, param })).json();
}

/**
 * @param {Settings} settings
 * @param {number} realisation
 * @param {string} ending
 */
export async function download(settings, realisation, ending) {
  return (await get(`member.${ending}`, settings, { realisation })).blob();
}

/**
 * Drops this page's work up to and with `turn`, even if the page is closing.
 * @param {number} turn
 */
export function abandon(turn) {
  fetch(`model?page=${PAGE}&turn=${turn + 1}`, { keepalive: true }).catch(() => {});
}
