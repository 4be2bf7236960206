// The page of `fam view`: a family, and the parts that show it.

import { Downloads } from "./downloads.js";
import { Family } from "./family.js";
import { Gallery } from "./gallery.js";
import { Parameters } from "./parameters.js";
import { Report } from "./report.js";
import { decode, encode } from "./server.js";
import { Stage } from "./stage.js";

/** Browsers limit how often the address may change, so it follows after this many ms of rest. */
const ADDRESS_DELAY = 300;

const family = new Family(decode(new URLSearchParams(location.hash.slice(1))), show);
const stage = new Stage();
const gallery = new Gallery(family, stage, show);
const parts = [new Report(family), new Parameters(family, gallery), new Downloads(family), gallery];
let addressTimer = 0;

function show() {
  parts.forEach((part) => part.show());
  const outcome = family.member?.outcome;
  if (outcome) stage.show(outcome.scene, outcome.status === "invalid");
  clearTimeout(addressTimer);
  addressTimer = window.setTimeout(keepInAddress, ADDRESS_DELAY);
}

/** So that the values outlast a refresh. */
function keepInAddress() {
  const query = String(encode(family.settings)).replaceAll("%3D", "=");
  const address = location.pathname + (query && `#${query}`);
  if (address !== location.pathname + location.hash) history.replaceState(null, "", address);
}

addEventListener("hashchange", () => location.reload());
family.watch();
