// The page, used as a person would use it.

import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, test } from "node:test";

import { Viewer, launch } from "./harness.js";

/** @import { Route } from "playwright-core" */

const PLATE = `use std
param thickness = 10mm within [1mm, 30mm]
param depth = 6mm within [0mm, 30mm]
let base = Block(length: 40mm, width: 40mm, height: thickness)
let hole = BlindHole(site: base, x: 20mm, y: 20mm, diameter: 16mm, depth: depth)
`;

const TRIANGLE = `space 2d
param side = 5mm within [0.5mm, 10mm]
point a at (0, 0)
point b at (4, 0)
point c near (4, 3)
distance(b, c) = 3mm
long: distance(a, c) = side
`;

const browser = await launch();
after(() => browser.close());

/**
 * @param {string} name
 * @param {Record<string, string>} files
 * @param {(viewer: Viewer, page: Viewer["page"]) => Promise<void>} steps
 */
function scenario(name, files, steps) {
  test(name, async (context) => {
    const viewer = await Viewer.open(browser, files);
    context.after(() => viewer.close());
    await viewer.settle("solved");
    await steps(viewer, viewer.page);
  });
}

/** @type {(viewer: Viewer, wanted: number) => Promise<void>} */
async function assertVolume(viewer, wanted) {
  const shown = parseFloat(await viewer.text(`#measures dt:text-is("volume") + dd`));
  assert(Math.abs(shown / wanted - 1) < 1e-5, `wanted ${wanted}, got ${shown}`);
}

/** @type {(depth: number, thickness?: number) => number} */
const plateVolume = (depth, thickness = 10) => 1600 * thickness - 64 * Math.PI * depth;

/** @type {(viewer: Viewer, name: string) => Promise<string>} */
const words = (viewer, name) => viewer.row(name).locator(".words").innerText();

const plate = { "plate.fam": PLATE };

scenario(
  "a slider goes from a valid value to an invalid one and back",
  plate,
  async (viewer, page) => {
    await assertVolume(viewer, plateVolume(6));
    assert.equal(await words(viewer, "depth"), "valid in (0, 10) mm");
    assert.equal(await words(viewer, "thickness"), "valid in (6, 30] mm");
    assert.deepEqual(await page.locator("#legend li").allInnerTexts(), ["base", "hole"]);
    const valid = await viewer.pixels();
    assert(valid.covered > 50_000 && valid.amber > 2000 && valid.red === 0, JSON.stringify(valid));

    await viewer.drag("depth", 6, 15);
    await viewer.settle("invalid");
    assert.equal(await viewer.row("depth").locator("input").inputValue(), "15");
    assert.match(await viewer.text(".message.conflict"), /hole\.floor/);
    assert.equal(await words(viewer, "thickness"), "valid in (15, 30] mm");
    const invalid = await viewer.pixels();
    assert(invalid.covered > 50_000 && invalid.red > 500, JSON.stringify(invalid));
    assert.deepEqual(await page.locator("#downloads button").allInnerTexts(), ["PNG"]);

    await page.getByRole("button", { name: "Set depth = 9.5 mm" }).click();
    await viewer.settle("solved");
    await assertVolume(viewer, plateVolume(9.5));
    assert.equal(await page.locator(".message").count(), 0);
    assert.equal((await viewer.pixels()).red, 0);
  },
);

scenario(
  "a critical value gives its reason, and can be reached exactly",
  plate,
  async (viewer, page) => {
    await viewer.pointAt("depth", 10.2);
    assert.match(await viewer.text("#tip"), /^10 mm: invalid.*hole\.bottom.*base\.bottom/s);
    await viewer.row("depth").getByRole("slider").press("PageUp");
    await viewer.settle("invalid");
    await page.keyboard.press("ArrowLeft");
    await viewer.settle("solved");
    await assertVolume(viewer, plateVolume(9.9));
  },
);

scenario("a typed value is taken with its unit, or refused", plate, async (viewer, page) => {
  await viewer.type("depth", "0.25in");
  await viewer.settle("solved");
  await viewer.type("depth", "30deg");
  await viewer.settle("solved");
  assert.match(await viewer.row("depth").getByRole("alert").innerText(), /Length.*Angle/);
  assert.equal(await viewer.row("depth").locator("input").inputValue(), "6.35");
  await page.waitForURL(/#set=depth=0\.25in$/);
  await page.reload();
  await viewer.settle("solved");
  await assertVolume(viewer, plateVolume(6.35));
  await page.getByRole("button", { name: "Reset all" }).click();
  await viewer.settle("solved");
  await assertVolume(viewer, plateVolume(6));
});

scenario("slow answers hold up nothing and replace nothing newer", plate, async (viewer, page) => {
  /** @type {Route[]} */
  const held = [];
  const slow = /\/range\?|\/member\?set=depth%3D12/;
  await page.route(slow, (route) => void held.push(route));
  await Promise.all([page.waitForRequest(/\/range\?/), viewer.type("depth", "2")]);
  await viewer.type("depth", "12");
  await viewer.type("depth", "3");
  await page.locator(`body[aria-busy="false"]`).waitFor();
  await assertVolume(viewer, plateVolume(3));
  assert.equal(await viewer.row("thickness").getAttribute("aria-busy"), "true");

  const stale = [...held];
  await page.unroute(slow);
  await viewer.settle("solved");
  for (const route of stale) await route.request().response();
  await viewer.settle("solved");
  await assertVolume(viewer, plateVolume(3));
  assert.equal(await words(viewer, "thickness"), "valid in (3, 30] mm");
});

scenario("the picture turns, pans and zooms, and names its faces", plate, async (viewer, page) => {
  const first = await viewer.pixels();
  await page.mouse.move(725, 360);
  await page.mouse.down();
  await page.mouse.move(725, 160);
  await page.mouse.up();
  assert.equal((await viewer.pixels()).amber, 0, "the hole cannot be seen from below");
  await page.getByRole("button", { name: "Top" }).click();
  const above = await viewer.pixels();
  assert(Math.abs(above.amber / above.covered - (64 * Math.PI) / 1600) < 0.01);
  await page.mouse.move(725, 360);
  assert.equal(await viewer.text("#tip"), "hole.bottom");
  await page.getByRole("button", { name: "3D" }).click();
  await page.locator("#picture").press("-");
  assert(Math.abs((await viewer.pixels()).covered / first.covered - 0.64) < 0.02);
  await page.locator("#picture").press("Shift+ArrowRight");
  assert(Math.abs((await viewer.pixels()).middle - first.middle - 24 / 750) < 0.005);
});

scenario("a gesture during a change of view adds to it", plate, async (viewer, page) => {
  const first = await viewer.pixels();
  for (const reducedMotion of /** @type {const} */ (["reduce", "no-preference"])) {
    await page.getByRole("button", { name: "Top" }).click();
    await viewer.pixels();
    await page.emulateMedia({ reducedMotion });
    // In one task, so that no frame comes between the click and the keys.
    await page.getByRole("button", { name: "3D" }).evaluate((/** @type {HTMLElement} */ button) => {
      button.click();
      for (const keys of [{ key: "-" }, { key: "ArrowRight", shiftKey: true }]) {
        document.getElementById("picture")?.dispatchEvent(new KeyboardEvent("keydown", keys));
      }
    });
    await viewer.awaitPixels(
      ({ covered, middle }) =>
        Math.abs(covered / first.covered - 0.64) < 0.02 &&
        Math.abs(middle - first.middle - 24 / 750) < 0.005,
    );
  }
});

scenario("the gallery has a member for each stable interval", plate, async (viewer, page) => {
  await viewer.row("depth").getByRole("button", { name: "Gallery" }).click();
  await page.locator(`.card[aria-busy="false"]`).nth(1).waitFor();
  const titles = await page.locator(".card strong").allInnerTexts();
  assert.deepEqual(titles, ["(0, 10) mm", "(10, 30] mm"]);
  assert((await viewer.pixels(".card.valid canvas")).amber > 20);
  assert((await viewer.pixels(".card.invalid canvas")).red > 20);
  await page.locator(".card.invalid").click();
  await viewer.settle("invalid");
  assert.equal(await page.locator(".card.invalid").getAttribute("aria-current"), "true");
});

const contested = `use std
param size = 10mm
let base = Block(size, size, size)
sphere ball at (5, 5, 5) radius 2mm
volume void = inside(ball)
subtractive(void)`;

scenario(
  "a realisation is chosen and downloaded",
  { "cube.fam": contested },
  async (viewer, page) => {
    await viewer.type("size", "20");
    await viewer.settle("solved");
    await assertVolume(viewer, 8000 - (32 * Math.PI) / 3);
    assert.match(await viewer.text("#download-warning"), /2 realisations.*only the first/);
    await page.getByRole("button", { name: "Next realisation" }).click();
    await viewer.settle("solved");
    assert.equal(await viewer.text("#download-warning"), "");
    assert.equal(await viewer.text("#realisation"), "Realisation 2 of 2");
    await assertVolume(viewer, 8000);

    const saving = page.waitForEvent("download");
    await page.getByRole("button", { name: "STL" }).click();
    const download = await saving;
    assert.equal(download.suggestedFilename(), "cube.stl");
    const bytes = readFileSync(await download.path());
    assert.equal(bytes.readUInt32LE(80), 12);
    const corners = Array.from({ length: 9 }, (_, index) => bytes.readFloatLE(96 + 4 * index));
    assert.deepEqual(new Set(corners), new Set([0, 20]));
  },
);

const switched = `use std
param count = 2 within [1, 9]
param tall = false
if tall { let height = 4mm } else { let height = 1mm }
let base = Block(count * 10mm, 10mm, height)
low: count * height <= 12mm`;

scenario("counts are whole, and a Bool is a switch", { "bar.fam": switched }, async (viewer) => {
  await viewer.drag("count", 2, 4.7);
  await viewer.settle("solved");
  await assertVolume(viewer, 500);
  await viewer.row("tall").locator("button.invalid", { hasText: "true" }).click();
  await viewer.settle("invalid");
  assert.equal(await words(viewer, "count"), "valid in [1, 3]");
});

const chosen = `use std
let thin = 1mm; let thick = 9mm; let medium = 4mm
param height = thin among [thin, thick, medium]
let base = Block(10mm, 10mm, height)
low: height <= 5mm`;

scenario("a choice is a switch of its names", { "bar.fam": chosen }, async (viewer) => {
  await viewer.row("height").locator("button.valid", { hasText: "medium" }).click();
  await viewer.settle("solved");
  await assertVolume(viewer, 400);
  assert.equal(await words(viewer, "height"), "valid for thin and medium");
  await viewer.row("height").locator("button.invalid", { hasText: "thick" }).click();
  await viewer.settle("invalid");
});

scenario(
  "a sketch shows what is in conflict or free",
  { "three.fam": TRIANGLE },
  async (viewer) => {
    assert.equal(await words(viewer, "side"), "valid in [1, 7] mm");
    const solved = await viewer.pixels();
    assert(solved.covered > 1000 && solved.red + solved.blue === 0, JSON.stringify(solved));
    await viewer.drag("side", 5, 9);
    await viewer.settle("invalid");
    assert.match(await viewer.text(".message.conflict"), /long.*drawn at side = 7 mm/s);
    assert((await viewer.pixels()).red > 500);
    await viewer.row("side").getByRole("button", { name: "Unset" }).click();
    await viewer.settle("under_constrained");
    assert((await viewer.pixels()).blue > 500);
  },
);

const imported = {
  "plate.fam": `use "sizes.fam"\n${PLATE.replace("length: 40mm", "length: long")}`,
  "sizes.fam": "let long = 40mm",
};

scenario("saving reloads the model, or shows its errors", imported, async (viewer, page) => {
  await viewer.type("depth", "4");
  viewer.save("sizes.fam", "let long = 40mm +");
  await viewer.settle("error");
  assert.match(await viewer.text(".message.error"), /sizes\.fam:1:/);
  viewer.save("sizes.fam", "let long = 80mm");
  await viewer.settle("solved");
  await assertVolume(viewer, plateVolume(4, 20));

  viewer.save("plate.fam", PLATE.replace("depth = 6mm", "depth = 11mm"));
  await viewer.settle("invalid");
  viewer.stopServer();
  await page.getByText("has stopped").waitFor();
});

for (const [kind, name, model] of [
  ["solid", "depth", PLATE],
  ["sketch", "side", TRIANGLE],
]) {
  const files = { "part.fam": model };
  scenario(`emptying the file of a ${kind} loses nothing`, files, async (viewer, page) => {
    await viewer.type(name, "4");
    await viewer.settle("solved");
    for (const key of ["ArrowLeft", "-", "Shift+ArrowUp"]) await page.press("#picture", key);
    const before = await viewer.pixels();
    viewer.save("part.fam", "");
    await page.getByText(`The file has no parameter ${name}`).waitFor();
    await viewer.settle("solved");
    viewer.save("part.fam", model);
    await viewer.row(name).waitFor();
    await viewer.settle("solved");
    assert.equal(await viewer.row(name).locator("input").inputValue(), "4");
    assert.deepEqual(await viewer.pixels(), before);
  });
}

scenario("a value that is sent during a save is kept", plate, async (viewer, page) => {
  // Only the solve sees the empty file.
  /** @type {Route[]} */
  const held = [];
  await page.route(/\/model\?/, (route) => void held.push(route));
  while (held.length === 0) await viewer.pixels();
  viewer.save("plate.fam", "");
  await Promise.all([page.waitForResponse(/\/member\?/), viewer.type("depth", "4")]);
  viewer.save("plate.fam", PLATE);
  await page.unroute(/\/model\?/);
  await viewer.settle("solved");
  await assertVolume(viewer, plateVolume(4));
});

const following = PLATE.replace("depth = 6mm", "depth = thickness / 2");

scenario("a follower keeps its value until its formula changes", plate, async (viewer, page) => {
  /** @type {(text: string, name: string, wanted: string) => Promise<void>} */
  const save = async (text, name, wanted) => {
    viewer.save("plate.fam", text);
    const field = viewer.row(name).locator("input");
    await page.waitForFunction(
      ([input, text]) => /** @type {HTMLInputElement} */ (input).value === text,
      [await field.elementHandle(), wanted],
    );
    await viewer.settle("solved");
  };
  await save(following, "depth", "5");
  await viewer.type("depth", "3");
  await save(following.replace("= 10mm", "= 20mm"), "thickness", "20");
  await assertVolume(viewer, plateVolume(3, 20));
  await save(following.replace("/ 2", "/ 5"), "depth", "2");
});

scenario(
  "a refresh at once keeps every choice",
  { "cube.fam": contested },
  async (viewer, page) => {
    await viewer.row("size").locator("input").fill("20");
    // In one task, so that no timer comes between the choices and the refresh.
    const refresh = page.locator("#next").evaluate((/** @type {HTMLElement} */ next) => {
      document
        .querySelector("input")
        ?.dispatchEvent(new KeyboardEvent("keydown", { key: "Enter" }));
      next.click();
      location.reload();
    });
    await Promise.all([page.waitForEvent("load"), refresh]);
    await viewer.settle("solved");
    assert.equal(await viewer.text("#realisation"), "Realisation 2 of 2");
    await assertVolume(viewer, 8000);
    await page.waitForURL(/#set=size=20&realisation=2$/);
  },
);

const mistyped = { "plate.fam": PLATE.replace("x: 20mm", "x: 20mm +- 1mm") };

scenario("a warning is shown, and a field takes fractions", mistyped, async (viewer) => {
  assert.match(await viewer.text(".message.warning"), /subtracts/);
  await viewer.type("thickness", `1 1/8"`);
  await viewer.settle("solved");
  await assertVolume(viewer, plateVolume(6, 1.125 * 25.4));
});

const MARKUP = `<img src=x onerror="document.title='run'">`;
const marked = { "<b>&amp;.fam": `/// ${MARKUP}\nparam size = 1mm` };

scenario("text from the model stays text", marked, async (viewer, page) => {
  assert.equal(await viewer.text("h1"), "<b>&amp;.fam");
  assert.equal(await viewer.text(".parameter .doc"), MARKUP);
  viewer.save("<b>&amp;.fam", `let size = nothing // ${MARKUP}`);
  await viewer.settle("error");
  assert((await viewer.text(".message pre")).includes(MARKUP));
  assert.equal(await page.locator("b, img[onerror]").count(), 0);
});
