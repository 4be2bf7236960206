// `fam view` on a model of the test's own, open in headless Chromium.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdtempSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, join, resolve } from "node:path";
import { createInterface } from "node:readline";

import { chromium } from "playwright-core";

/** @import { Browser, Page } from "playwright-core" */

/** Patience for a slow, busy machine, in ms. No test measures time. */
const TIMEOUT = 60_000;

/** `CHROMIUM` names the browser, if it is not `chromium` on the path. */
export function launch() {
  const onPath = (process.env.PATH ?? "").split(delimiter).map((it) => join(it, "chromium"));
  return chromium.launch({
    executablePath: process.env.CHROMIUM ?? onPath.find((it) => existsSync(it)),
    // WebGL without a graphics card, and 2D canvases without emulating one.
    args: ["--enable-unsafe-swiftshader", "--disable-accelerated-2d-canvas", "--disable-quic"],
  });
}

export class Viewer {
  /** @type {string[]} */
  #complaints = [];
  #folder;
  #server;

  /**
   * @param {Browser} browser
   * @param {Record<string, string>} files The first is the model.
   * @param {import("playwright-core").BrowserContextOptions} options
   */
  static async open(browser, files, options = {}) {
    const viewport = { width: 1100, height: 720 };
    const page = await browser.newPage({ viewport, reducedMotion: "reduce", ...options });
    const viewer = new Viewer(page, files);
    const lines = createInterface(viewer.#server.stdout);
    const [address] = await once(lines, "line", { signal: AbortSignal.timeout(TIMEOUT) });
    page.on("request", (request) => {
      if (!request.url().includes(address)) viewer.#complaints.push(`asked ${request.url()}`);
    });
    await page.goto(address);
    return viewer;
  }

  /**
   * @param {Page} page
   * @param {Record<string, string>} files
   */
  constructor(page, files) {
    this.page = page;
    this.#folder = mkdtempSync(join(tmpdir(), "fam-view-"));
    Object.entries(files).forEach(([name, text]) => this.save(name, text));
    assert(process.env.FAM, "FAM must be the path of the binary");
    this.#server = spawn(resolve(process.env.FAM), ["view", Object.keys(files)[0]], {
      cwd: this.#folder,
      stdio: ["ignore", "pipe", "ignore"],
    });
    page.setDefaultTimeout(TIMEOUT);
    page.on("pageerror", (error) => this.#complaints.push(error.stack ?? error.message));
    page.on("console", (message) => {
      const isFault = message.type() === "error" || message.text().includes("INVALID_");
      // The browser logs each refusal, and the page expects some. A request to a stopped server
      // fails in one of many ways, by how far it had come.
      const expected = this.#server.killed ? /status of 40[09]|net::ERR_/ : /status of 40[09]/;
      if (isFault && !expected.test(message.text())) this.#complaints.push(message.text());
    });
  }

  /**
   * In one step, so that the server never reads a file half written.
   * @type {(name: string, text: string) => void}
   */
  save(name, text) {
    const draft = join(this.#folder, "draft");
    writeFileSync(draft, text);
    renameSync(draft, join(this.#folder, name));
  }

  stopServer() {
    this.#server.kill();
  }

  /** Fails if the page has thrown an error, or asked anything of another server. */
  async close() {
    await this.page.close();
    this.stopServer();
    rmSync(this.#folder, { recursive: true });
    assert.deepEqual(this.#complaints, []);
  }

  /**
   * Waits until the member, every range and the picture are up to date.
   * @param {string} status
   */
  async settle(status) {
    const busy = `[aria-busy="true"]:is(body, .parameter)`;
    await this.page.locator(`html:not(:has(${busy})) [data-status="${status}"]`).waitFor();
    await this.page.evaluate(() => new Promise(requestAnimationFrame));
  }

  /** @param {string} name */
  row(name) {
    return this.page.locator(`.parameter[data-name="${name}"]`);
  }

  /** @param {string} selector */
  text(selector) {
    return this.page.locator(selector).innerText();
  }

  /** @type {(name: string, text: string) => Promise<void>} */
  async type(name, text) {
    await this.row(name).locator("input").fill(text);
    await this.page.keyboard.press("Enter");
  }

  /**
   * Moves the pointer to a value on a slider.
   * @type {(name: string, value: number, steps?: number) => Promise<void>}
   */
  async pointAt(name, value, steps = 1) {
    const slider = this.row(name).getByRole("slider");
    const lo = Number(await slider.getAttribute("aria-valuemin"));
    const hi = Number(await slider.getAttribute("aria-valuemax"));
    const box = await slider.locator(".track").boundingBox();
    assert(box);
    const x = box.x + (box.width * (value - lo)) / (hi - lo);
    await this.page.mouse.move(x, box.y + box.height / 2, { steps });
  }

  /** @type {(name: string, from: number, to: number) => Promise<void>} */
  async drag(name, from, to) {
    await this.pointAt(name, from);
    await this.page.mouse.down();
    await this.pointAt(name, to, 6);
    await this.page.mouse.up();
  }

  /**
   * How many pixels of a canvas are covered and of each hue, and where the middle of them is.
   * @param {string} selector
   */
  pixels(selector = "#picture") {
    return this.page.locator(selector).evaluate(async (/** @type {HTMLCanvasElement} */ canvas) => {
      await new Promise(requestAnimationFrame);
      const data = canvas.getContext("2d")?.getImageData(0, 0, canvas.width, canvas.height).data;
      const seen = { covered: 0, red: 0, amber: 0, blue: 0, middle: 0 };
      for (let at = 0; data && at < data.length; at += 4) {
        const [r, g, b, alpha] = data.subarray(at, at + 4);
        if (alpha < 250 || r + g + b > 650) continue;
        seen.covered++;
        seen.middle += ((at / 4) % canvas.width) / canvas.width;
        seen.red += Number(r > g + 50 && Math.abs(g - b) < 25);
        seen.amber += Number(r > g + 20 && g > b + 40);
        seen.blue += Number(b > r + 120);
      }
      return { ...seen, middle: seen.middle / seen.covered };
    });
  }

  /**
   * Waits for a moving picture to become the one wanted.
   * @param {(seen: Awaited<ReturnType<Viewer["pixels"]>>) => boolean} isWanted
   */
  async awaitPixels(isWanted) {
    const patience = AbortSignal.timeout(TIMEOUT);
    for (let seen; !isWanted((seen = await this.pixels()));) {
      assert(!patience.aborted, `the picture stays at ${JSON.stringify(seen)}`);
    }
  }
}
