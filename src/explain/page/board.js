// The plane as something to point at, by mouse and by keys.

import { Fraction } from "./fraction.js";

/** @typedef {import("./model.js").Point} Point */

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

export class Board {
  /**
   * @param {HTMLElement} element
   * @param {import("./model.js").Axis[]} axes
   * @param {Point[]} corners Points that can be picked besides those of the grid.
   */
  constructor(element, axes, corners) {
    const [across, up] = axes.map(({ values }) => values.map(Fraction.parse));
    this.element = element;
    this.axes = axes;
    this.points = [...up.flatMap((y) => across.map((x) => [x, y])), ...corners];
  }

  /** @param {Point} point */
  pixel(point) {
    return this.axes.map(({ window: [least, most], pixels: [from, to] }, j) => from + ((point[j].float - least) / (most - least)) * (to - from));
  }

  /**
   * The point of least cost, if one has a finite cost.
   * @param {(place: number[]) => number} cost
   */
  cheapest(cost) {
    const costs = this.points.map((point) => cost(this.pixel(point)));
    const least = Math.min(...costs);
    return least < Infinity ? this.points[costs.indexOf(least)] : undefined;
  }

  /** @param {MouseEvent} event */
  clicked(event) {
    const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(this.element.querySelector("svg")?.getScreenCTM()?.inverse());
    return this.cheapest(([otherX, otherY]) => Math.hypot(otherX - x, otherY - y));
  }

  /**
   * Where an arrow key leads from a point: nowhere else at the picture's edge. Undefined for any other key.
   * @param {Point | undefined} from
   * @param {string} key
   */
  stepped(from = this.points[0], key = "") {
    const [right, down] = WAYS[key] ?? [];
    if (right === undefined) return undefined;
    const [x, y] = this.pixel(from);
    const cost = (/** @type {number[]} */ [otherX, otherY]) => {
      const ahead = (otherX - x) * right + (otherY - y) * down;
      return ahead > 0.01 ? ahead + STRAIGHT * Math.abs((otherX - x) * down + (otherY - y) * right) : Infinity;
    };
    return this.cheapest(cost) ?? from;
  }

  /**
   * @param {Point | undefined} cursor
   * @param {Point[]} path The game's points so far.
   */
  draw(cursor, path) {
    const through = (/** @type {Point[]} */ points) => `M${points.map((point) => this.pixel(point).join(" ")).join("L")}`;
    const place = (/** @type {Point} */ point) => ({ cx: this.pixel(point)[0], cy: this.pixel(point)[1] });
    document.getElementById("cursor")?.toggleAttribute("data-off", !cursor);
    if (cursor) set("cursor", place(cursor));
    const here = path.at(-1);
    if (!here) return;
    set("trail", { d: through(path) });
    set("ring", place(here));
    set("aim", { d: through([here, cursor ?? here]) });
  }
}
