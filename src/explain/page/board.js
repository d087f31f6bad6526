// The plane as something to point at: it shows any point's values and slacks, and takes the student's answers.

import { Fraction } from "./fraction.js";
import { Game, objective, slacks } from "./game.js";

/** @typedef {import("./game.js").Point} Point */

/** @type {Record<string, number[] | undefined>} Each arrow key's way across the picture. */
const WAYS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
/** A key prefers a point that is straight ahead, even if it is this many times as far. */
const STRAIGHT = 50;

/**
 * @param {string} id
 * @param {Record<string, string | number>} attributes
 */
function set(id, attributes) {
  for (const [name, value] of Object.entries(attributes)) document.getElementById(id)?.setAttribute(name, String(value));
}

/**
 * @param {string} id
 * @param {(string | Node)[]} content
 */
function fill(id, ...content) {
  document.getElementById(id)?.replaceChildren(...content);
}

/** Whether the student is playing, so that the keys are the game's. */
export function isPlaying() {
  return document.body.classList.contains("playing");
}

/** @param {HTMLElement} board */
export function wireBoard(board) {
  /** @type {import("./game.js").Model} */
  const model = JSON.parse(board.dataset.model ?? "");
  const game = model.rules && new Game(model, model.rules);
  const [across, up] = model.variables.map(({ values }) => values.map(Fraction.parse));
  const points = [...up.flatMap((y) => across.map((x) => [x, y])), ...(game?.corners() ?? [])];
  /** @type {Point | undefined} */
  let cursor;

  /** @param {Point} point */
  function pixel(point) {
    return model.variables.map(({ window: [least, most], pixels: [from, to] }, j) => from + ((point[j].float - least) / (most - least)) * (to - from));
  }

  /** @param {Point[]} path */
  function through(path) {
    return `M${path.map((point) => pixel(point).join(" ")).join("L")}`;
  }

  /**
   * Moves to the point of least cost, if one has a finite cost.
   * @param {(place: number[]) => number} cost
   */
  function pick(cost) {
    const costs = points.map((point) => cost(pixel(point)));
    const least = Math.min(...costs);
    if (least < Infinity) cursor = points[costs.indexOf(least)];
    draw();
  }

  function draw() {
    if (cursor) {
      const [cx, cy] = pixel(cursor);
      const values = cursor.map((value, j) => `${model.variables[j].name} = ${value.amount}`).join(", ");
      const rows = slacks(model, cursor).map(({ name, slack }) => (slack.sign < 0 ? `${name} is broken by ${slack.size.amount}` : `${name} has slack ${slack.amount}`));
      set("cursor", { cx, cy });
      document.getElementById("cursor")?.removeAttribute("data-off");
      fill("point", `${[values, `objective ${objective(model, cursor).amount}`, ...rows].join("; ")}.`);
    }
    if (!game) return;
    const path = game.turns.map(({ x }) => game.inModel(x));
    const here = path[path.length - 1];
    const [cx, cy] = pixel(here);
    const aim = game.now.isOver ? undefined : cursor;
    set("trail", { d: through(path) });
    set("ring", { cx, cy });
    set("aim", { d: through([here, aim ?? here]) });
    fill("question", String(game));
    const cell = (/** @type {string} */ words, /** @type {number} */ at) => Object.assign(document.createElement(at ? "dd" : "dt"), { textContent: words });
    fill("working", ...(aim ? game.look(aim).lines : []).flatMap((line) => line.map(cell)));
  }

  /** @param {string} action */
  function answer(action) {
    if (!game) return;
    if (action === "undo") {
      fill("feedback", game.undo());
    } else if (game.now.isOver) {
      fill("feedback", "The game is over, but you can undo.");
    } else if (action === "take") {
      const turn = game.now;
      fill("feedback", cursor ? game.take(cursor) : "Pick a point first.");
      if (game.now !== turn) cursor = game.inModel(game.now.x);
    } else {
      const { words, point } = game.claimNone(points);
      fill("feedback", words);
      cursor = point ?? cursor;
    }
    draw();
  }

  /** @param {number[]} way */
  function move([right, down]) {
    const [x, y] = pixel(cursor ?? game?.inModel(game.now.x) ?? points[0]);
    pick(([otherX, otherY]) => {
      const ahead = (otherX - x) * right + (otherY - y) * down;
      return ahead > 0.01 ? ahead + STRAIGHT * Math.abs((otherX - x) * down + (otherY - y) * right) : Infinity;
    });
  }

  board.addEventListener("click", (event) => {
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(board.querySelector("svg")?.getScreenCTM()?.inverse());
    pick(([otherX, otherY]) => Math.hypot(otherX - x, otherY - y));
  });
  for (const action of ["take", "none", "undo"]) {
    document.getElementById(action)?.addEventListener("click", () => answer(action));
  }
  document.getElementById("mode")?.addEventListener("click", () => {
    if (document.body.classList.toggle("playing")) board.focus({ preventScroll: true });
  });
  document.addEventListener("keydown", (event) => {
    if (event.altKey || event.ctrlKey || event.metaKey || !(isPlaying() || event.target === board)) return;
    const way = WAYS[event.key];
    // Enter belongs to a button that has the focus.
    const key = event.key === "Enter" && event.target instanceof HTMLButtonElement ? "" : event.key.toLowerCase();
    const action = isPlaying() ? { enter: "take", n: "none", u: "undo" }[key] : undefined;
    if (way) {
      board.focus({ preventScroll: true });
      move(way);
    } else if (action) {
      answer(action);
    } else {
      return;
    }
    event.preventDefault();
  });
  draw();
}
