// Plays the game of each page named on the command line to its end, by mouse and then by keyboard, and
// prints each thing that it did with what the page then showed. The test in tests/suite/page_game.rs judges that.

import { driveAll } from "./browser.js";

/** Runs in the page. */
function seen() {
  const words = (id) => document.getElementById(id).textContent;
  const lines = [...document.querySelectorAll("#working dd")].map((line) => [line.previousElementSibling.textContent, line.textContent]);
  return { point: words("point"), question: words("question"), feedback: words("feedback"), lines };
}

/** Runs in the page: where on the screen each point of the grid is. */
function places() {
  const svg = document.querySelector("#board svg");
  const [across, up] = JSON.parse(document.getElementById("board").dataset.model).variables.map(({ values, window, pixels }) =>
    values.map((value) => {
      const [top, bottom = 1] = value.split("/");
      return pixels[0] + ((top / bottom - window[0]) / (window[1] - window[0])) * (pixels[1] - pixels[0]);
    }),
  );
  return up.flatMap((y) => across.map((x) => new DOMPoint(x, y).matrixTransform(svg.getScreenCTM()))).map(({ x, y }) => [x, y]);
}

/** Clicks on every point, from within the page since that is many times faster. */
function survey(page, points) {
  const click = ([clientX, clientY]) => document.getElementById("board").dispatchEvent(new MouseEvent("click", { clientX, clientY }));
  return page.evaluate(`${JSON.stringify(points)}.map((point) => ((${click})(point), { did: "look", ...(${seen})() }))`);
}

async function play(page, ways) {
  await page.reload();
  await ways.begin();
  const log = [];
  const act = async (did) => {
    await ways[did]();
    log.push({ did, ...(await page.evaluate(seen)) });
    return log.at(-1);
  };
  // A wrong answer and a right one that is undone come first.
  for (const did of ["look", "take", "none", "undo"]) await act(did);
  while (!log.at(-1).question.startsWith("The optimum") && log.length < 50_000) {
    const looks = await ways.survey();
    log.push(...looks);
    const allowed = looks.findLastIndex(({ lines }) => lines.at(-1)[1].startsWith("Yes"));
    if (allowed >= 0) {
      await ways.goTo(allowed);
      log.push({ did: "look", ...(await page.evaluate(seen)) });
      await act("take");
    } else if ((await act("none")).feedback.startsWith("There is one")) {
      await act("take");
    }
  }
  return log;
}

await driveAll(async (page) => {
  const grid = () => page.evaluate(places);
  const click = async (at) => page.mouse.click(...(await grid()).at(at));
  const byMouse = await play(page, {
    begin: () => page.click("#mode"),
    look: () => click(-1),
    survey: async () => survey(page, await grid()),
    goTo: click,
    take: () => page.click("#take"),
    none: () => page.click("#none"),
    undo: () => page.click("#undo"),
  });
  const press = (key) => () => page.keyboard.press(key);
  const byKeyboard = await play(page, {
    begin: () => page.press("#mode", "Enter"),
    look: () => press("ArrowUp")().then(press("ArrowRight")),
    survey: async () => [],
    take: press("Enter"),
    none: press("n"),
    undo: press("u"),
  });
  return { byMouse, byKeyboard };
});
