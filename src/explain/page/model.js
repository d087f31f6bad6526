// The model as `board.rs` writes it, and what can be said of its points.

import { Fraction } from "./fraction.js";

/**
 * An exact number is a string, and an open side is null. An axis is there only in a model of two variables.
 * @typedef {{values: string[], window: number[], pixels: number[]}} Axis
 * @typedef {{name: string, cost: string}} Variable
 * @typedef {{name: string, terms: string[], lower: string | null, upper: string | null}} Row
 * @typedef {{name: string, cost: string, upper: string | null, isInteger: boolean, shift: string | null, isMirrored: boolean}} Column
 * @typedef {{terms: string[], rhs: string, slackSign: string | null}} Equation
 * @typedef {{columns: Column[], equations: Equation[], start: string[], firstMu: string, endsByRule: boolean, method: string, calls: number}} Rules
 * @typedef {{variables: Variable[], axes: Axis[], constant: string, rows: Row[], rules: Rules | null}} Model
 *
 * A point of the model has a value for each variable, and one of the form has the slacks too.
 * @typedef {Fraction[]} Point
 */

/**
 * @param {string[]} terms
 * @param {Point} point
 */
export function dot(terms, point) {
  return Fraction.sum(terms.map((term, j) => Fraction.parse(term).times(point[j])));
}

/**
 * @param {Model} model
 * @param {Point} point
 */
export function objective(model, point) {
  return dot(model.variables.map(({ cost }) => cost), point).plus(Fraction.parse(model.constant));
}

/**
 * For each row with a limit, how far the point is inside the nearer one.
 * @param {Model} model
 * @param {Point} point
 */
export function slacks(model, point) {
  return model.rows.flatMap((row) => {
    const activity = dot(row.terms, point);
    const slack = Fraction.least([...(row.lower ? [activity.minus(Fraction.parse(row.lower))] : []), ...(row.upper ? [Fraction.parse(row.upper).minus(activity)] : [])]);
    return slack ? [{ row, slack }] : [];
  });
}

/**
 * The point's values, its objective and its slacks.
 * @param {Model} model
 * @param {Point} point
 */
export function described(model, point) {
  const values = point.map((value, j) => `${model.variables[j].name} = ${value.amount}`).join(", ");
  const rows = slacks(model, point).map(({ row, slack }) => (slack.sign < 0 ? `${row.name} is broken by ${slack.size.amount}` : `${row.name} has slack ${slack.amount}`));
  return `${[values, `objective ${objective(model, point).amount}`, ...rows].join("; ")}.`;
}

/**
 * How a point breaks a row, in numbers.
 * @param {Row} row
 * @param {Point} point
 */
export function breach({ name, terms, lower, upper }, point) {
  const factor = (/** @type {Fraction} */ value) => (value.sign < 0 ? `(${value.amount})` : value.amount);
  const products = terms.flatMap((term, j) => (term === "0" ? [] : `${factor(Fraction.parse(term))} × ${factor(point[j])}`));
  const activity = dot(terms, point);
  const isAbove = upper !== null && activity.minus(Fraction.parse(upper)).sign > 0;
  return `the point breaks ${name}: ${products.join(" + ")} = ${activity.amount}, which is ${isAbove ? "above" : "below"} ${Fraction.parse((isAbove ? upper : lower) ?? "0").amount}`;
}

/**
 * Every way to take this many of the items, in order.
 * @template T
 * @param {T[]} items
 * @param {number} count
 * @returns {T[][]}
 */
function choices(items, count) {
  return count === 0 ? [[]] : items.flatMap((item, at) => choices(items.slice(at + 1), count - 1).map((rest) => [item, ...rest]));
}

/**
 * The one solution of as many equations as unknowns, each given as its coefficients and its right side.
 * @param {Fraction[][]} equations
 * @returns {Point | undefined}
 */
function solved(equations) {
  let rows = [...equations];
  for (let j = 0; j < rows.length; j++) {
    const at = rows.findIndex((row, i) => i >= j && row[j].sign !== 0);
    if (at < 0) return undefined;
    [rows[j], rows[at]] = [rows[at], rows[j]];
    const pivot = rows[j].map((entry) => entry.over(rows[j][j]));
    rows = rows.map((row, i) => (i === j ? pivot : row.map((entry, k) => entry.minus(row[j].times(pivot[k])))));
  }
  return rows.map((row) => row[rows.length]);
}

/**
 * The feasible points among which a direction's value is best: each choice of whole values, with each vertex
 * that it leaves to the continuous variables.
 * @param {Model} model
 * @param {{ends: Fraction[], isInteger: boolean}[]} ranges Each variable's least and greatest value.
 * @returns {Point[]}
 */
export function candidates(model, ranges) {
  const [zero, one] = [0n, 1n].map((whole) => new Fraction(whole));
  const free = ranges.flatMap(({ isInteger }, j) => (isInteger ? [] : [j]));
  const steps = (/** @type {Fraction[]} */ [least, most]) => Array.from({ length: most.minus(least).float + 1 }, (_, k) => least.plus(new Fraction(BigInt(k))));
  /** @type {Point[]} */
  let wholes = [[]];
  for (const { ends, isInteger } of ranges) wholes = wholes.flatMap((point) => (isInteger ? steps(ends) : [zero]).map((value) => [...point, value]));

  const bounds = free.flatMap((j) => ranges[j].ends.map((end) => [...free.map((k) => (k === j ? one : zero)), end]));
  const points = wholes.flatMap((point) => {
    const side = (/** @type {string[]} */ terms, /** @type {string} */ limit) => [...free.map((j) => Fraction.parse(terms[j])), Fraction.parse(limit).minus(dot(terms, point))];
    const sides = free.length ? model.rows.flatMap(({ terms, lower, upper }) => [lower, upper].flatMap((limit) => (limit ? [side(terms, limit)] : []))) : [];
    const vertices = choices([...bounds, ...sides], free.length).map(solved);
    return vertices.flatMap((vertex) => (vertex ? [point.map((value, j) => vertex[free.indexOf(j)] ?? value)] : []));
  });
  const isWithin = (/** @type {Fraction} */ value, /** @type {number} */ j) => value.minus(ranges[j].ends[0]).sign >= 0 && ranges[j].ends[1].minus(value).sign >= 0;
  return points.filter((point) => point.every(isWithin) && slacks(model, point).every(({ slack }) => slack.sign >= 0));
}
