// Chooses each point of a trade-off's curve, and reports which plan the page then shows.

import { driveAll } from "./browser.js";

await driveAll(async (page) => {
  const shown = () => page.locator(".plan:visible").allInnerTexts();
  const seen = [await shown()];
  for (const point of await page.locator("svg circle").all()) {
    await point.click();
    seen.push(await shown());
  }
  await page.locator(".choices a").first().press("Enter");
  return { seen, byKeyboard: await shown() };
});
