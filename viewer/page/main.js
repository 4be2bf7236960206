// The page of `fam view`: a family, and the parts that show it.

import { recall, remember } from "./address.js";
import { Downloads } from "./downloads.js";
import { Family } from "./family.js";
import { Gallery } from "./gallery.js";
import { Parameters } from "./parameters.js";
import { Report } from "./report.js";
import { Stage } from "./stage.js";

const family = new Family(recall(), show);
const stage = new Stage();
const gallery = new Gallery(family, stage, show);
const parts = [new Report(family), new Parameters(family, gallery), new Downloads(family), gallery];

function show() {
  parts.forEach((part) => part.show());
  const outcome = family.member?.outcome;
  if (outcome) stage.show(outcome.scene, outcome.status === "invalid");
  const { shelved, settings, realisation } = family;
  remember({ settings: new Map([...shelved, ...settings]), realisation });
}

addEventListener("hashchange", () => location.reload());
family.watch();
