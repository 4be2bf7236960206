// A button for each format that the member on show can be written in.

import { button, byId, make, prose } from "./dom.js";
import * as server from "./server.js";

/** @import { Family } from "./family.js" */

export class Downloads {
  #family;
  #formats = "";

  /** @param {Family} family */
  constructor(family) {
    this.#family = family;
  }

  show() {
    const { member, connected } = this.#family;
    const formats = (connected && member?.outcome?.formats) || [];
    const warnings = member?.outcome?.export_warnings ?? [];
    byId("download-warning").textContent = warnings.map((it) => `Warning: ${it}.`).join(" ");
    if (String(formats) === this.#formats) return;
    this.#formats = String(formats);
    const buttons = formats.map((ending) => {
      const element = button("", ending.toUpperCase(), () => this.#save(ending, element));
      return element;
    });
    byId("downloads").replaceChildren(...buttons);
    byId("download-fault").replaceChildren();
    byId("download-section").hidden = formats.length === 0;
  }

  /**
   * @param {string} ending
   * @param {HTMLButtonElement} pressed
   */
  async #save(ending, pressed) {
    const { settings, member, source } = this.#family;
    byId("download-fault").replaceChildren();
    pressed.disabled = true;
    try {
      const file = await server.download(settings, member?.outcome?.realisation ?? 1, ending);
      const link = make("a", "");
      link.href = URL.createObjectURL(file);
      link.download = `${source?.file.replace(/\.[^.]*$/, "")}.${ending}`;
      link.click();
      // The browser reads the file some time after the click.
      setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
    } catch (error) {
      const because = error instanceof server.Refusal ? error.message : "`fam view` has stopped";
      byId("download-fault").replaceChildren(...prose(because));
    }
    pressed.disabled = false;
  }
}
