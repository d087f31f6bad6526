// Headless Chromium, for the scripts that drive pages.

import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { pathToFileURL } from "node:url";
import { chromium } from "playwright-core";

const names = ["chromium", "chromium-browser", "google-chrome"];
const onPath = process.env.PATH.split(delimiter).flatMap((folder) => names.map((name) => join(folder, name)));

/** Hands each page named on the command line to `drive`, and prints what that returns as JSON, with the page's faults. */
export async function driveAll(drive) {
  const executablePath = process.env.CHROMIUM ?? onPath.find(existsSync);
  const browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
  const results = [];
  for (const file of process.argv.slice(2)) {
    const page = await browser.newPage({ viewport: { width: 1280, height: 720 } });
    const url = pathToFileURL(file).href;
    const faults = [];
    page.on("console", (message) => faults.push(message.text()));
    page.on("pageerror", (error) => faults.push(error.message));
    page.on("request", (request) => request.url() === url || faults.push(`it asked for ${request.url()}`));
    await page.clock.install();
    await page.goto(url);
    results.push({ ...(await drive(page)), faults });
    await page.close();
  }
  await browser.close();
  console.log(JSON.stringify(results));
}
