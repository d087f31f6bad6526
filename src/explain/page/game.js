// The student plays the oracle. `game.rs` has the same rules, and the browser test holds the two together.

import { Fraction, gcd, workedOut } from "./fraction.js";

/**
 * What `board.rs` writes. An exact number is a string, and an open side is null.
 * @typedef {{name: string, cost: string, values: string[], window: number[], pixels: number[]}} Variable
 * @typedef {{name: string, terms: string[], lower: string | null, upper: string | null}} Row
 * @typedef {{name: string, cost: string, upper: string | null, isInteger: boolean, shift: string | null, isMirrored: boolean}} Column
 * @typedef {{terms: string[], rhs: string, slackSign: string | null}} Equation
 * @typedef {{columns: Column[], equations: Equation[], start: string[], firstMu: string, endsByRule: boolean, method: string, calls: number}} Rules
 * @typedef {{variables: Variable[], constant: string, rows: Row[], rules: Rules | null}} Model
 *
 * A point of the model has its two values, and one of the form has the slacks too.
 * @typedef {Fraction[]} Point
 * @typedef {{x: Point, mu: Fraction, steps: number, isOver: boolean}} Turn
 * @typedef {{lines: string[][], direction?: Point}} Look
 */

const { parse, sum } = Fraction;
const [ZERO, ONE, TWO] = [0n, 1n, 2n].map((whole) => new Fraction(whole));

/**
 * @param {string[]} terms
 * @param {Point} point
 */
function dot(terms, point) {
  return sum(terms.map((term, j) => parse(term).times(point[j])));
}

/**
 * @param {Fraction[]} values
 * @returns {Fraction | undefined}
 */
function least(values) {
  return values.reduce((least, value) => (value.minus(least).sign < 0 ? value : least), values[0]);
}

/**
 * @param {number} count
 * @param {string} noun
 */
function counted(count, noun) {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}

/**
 * @param {Model} model
 * @param {Point} point
 */
export function objective(model, point) {
  return dot(model.variables.map(({ cost }) => cost), point).plus(parse(model.constant));
}

/**
 * For each row with a limit, how far the point is inside the nearer one.
 * @param {Model} model
 * @param {Point} point
 */
export function slacks(model, point) {
  return model.rows.flatMap(({ name, terms, lower, upper }) => {
    const activity = dot(terms, point);
    const slack = least([...(lower ? [activity.minus(parse(lower))] : []), ...(upper ? [parse(upper).minus(activity)] : [])]);
    return slack ? [{ name, slack }] : [];
  });
}

export class Game {
  /**
   * @param {Model} model
   * @param {Rules} rules
   */
  constructor(model, rules) {
    this.model = model;
    this.rules = rules;
    /** @type {Turn[]} After each right answer, the latest last. */
    this.turns = [{ x: rules.start.map(parse), mu: parse(rules.firstMu), steps: 0, isOver: false }];
    this.mistakes = 0;
  }

  get now() {
    return this.turns[this.turns.length - 1];
  }

  /** @param {Point} x */
  inModel(x) {
    return this.rules.columns.slice(0, 2).map(({ shift, isMirrored }, j) => parse(shift ?? "0")[isMirrored ? "minus" : "plus"](x[j]));
  }

  /** @param {Point} point */
  inForm(point) {
    const x = this.rules.columns.slice(0, 2).map(({ shift, isMirrored }, j) => point[j].minus(parse(shift ?? "0")).times(parse(isMirrored ? "-1" : "1")));
    const rests = this.rules.equations.flatMap(({ terms, rhs, slackSign }) => (slackSign ? [parse(rhs).minus(dot(terms, x)).times(parse(slackSign))] : []));
    return [...x, ...rests];
  }

  /**
   * How far a column can move from x in the way of `change`, if there is a limit.
   * @param {number} j
   * @param {Fraction} change
   */
  room(j, change) {
    const { upper } = this.rules.columns[j];
    if (change.sign < 0) return this.now.x[j];
    return upper ? parse(upper).minus(this.now.x[j]) : undefined;
  }

  /**
   * With a continuous variable, a direction's value is best at one of these: where two lines cross, each
   * a constraint, a bound, or a whole value of an integer variable.
   * @returns {Point[]}
   */
  corners() {
    const { columns } = this.rules;
    if (columns[0].isInteger && columns[1].isInteger) return [];
    const ends = [[ZERO, ZERO], columns.slice(0, 2).map(({ upper }) => parse(upper ?? "0"))].map((x) => this.inModel(x));
    const lines = this.model.variables.flatMap(({ values }, j) => {
      const places = columns[j].isInteger ? values.map(parse) : ends.map((end) => end[j]);
      return places.map((place) => (j === 0 ? [ONE, ZERO, place] : [ZERO, ONE, place]));
    });
    for (const { terms, lower, upper } of this.model.rows) {
      lines.push(...[lower, upper].flatMap((limit) => (limit ? [[...terms, limit].map(parse)] : [])));
    }
    const crossings = lines.flatMap(([a, b, e], at) =>
      lines.slice(at + 1).flatMap(([c, d, f]) => {
        const determinant = a.times(d).minus(b.times(c));
        if (determinant.sign === 0) return [];
        return [[e.times(d).minus(b.times(f)).over(determinant), a.times(f).minus(e.times(c)).over(determinant)]];
      }),
    );
    const fits = (/** @type {Fraction} */ value, /** @type {number} */ j) =>
      value.sign >= 0 && parse(columns[j].upper ?? "0").minus(value).sign >= 0 && (value.isWhole || !columns[j].isInteger);
    return crossings.filter((point) => this.inForm(point).slice(0, 2).every(fits) && slacks(this.model, point).every(({ slack }) => slack.sign >= 0));
  }

  /**
   * What there is to say of a point within the bounds, and the direction to it if the oracle may return that.
   * @param {Point} point
   * @returns {Look}
   */
  look(point) {
    const broken = slacks(this.model, point).find(({ slack }) => slack.sign < 0);
    if (broken) return { lines: [["allowed", `No: the point breaks ${broken.name}.`]] };
    const direction = this.inForm(point).map((value, j) => value.minus(this.now.x[j]));
    const moves = this.rules.columns.map((column, j) => ({ ...column, change: direction[j], room: this.room(j, direction[j]) })).filter(({ change }) => change.sign !== 0);
    if (moves.length === 0) return { lines: [["allowed", "No: this is x itself."]] };

    const priced = moves.map(({ change, cost }) => [change, parse(cost)]).filter(([, cost]) => cost.sign !== 0);
    const shares = moves.flatMap(({ change, room, isInteger }) => (isInteger && room ? [[change.size, room]] : []));
    const gain = sum(priced.map(([change, cost]) => change.times(cost)));
    const size = sum(shares.map(([amount, room]) => amount.over(room)));
    const value = gain.minus(this.now.mu.times(size));
    const refusal = gain.sign > 0 ? "No: it gains, but not more than μ · size." : "No: it gains nothing.";
    const lines = [
      ["direction", moves.map(({ name, change }) => `${name} ${String(change).replace(/^≈?/, change.sign > 0 ? "$&+" : "$&")}`).join(", ")],
      ["w·z", workedOut(priced.map(([change, cost]) => `${change.factor} × ${cost.factor}`).join(" + "), gain)],
      ["size", workedOut(shares.map((share) => share.join("/")).join(" + "), size)],
      ["value", `gain − μ · size = ${workedOut(`${gain} − ${this.now.mu} × ${size}`, value)}`],
      ["allowed", value.sign > 0 ? "Yes: the oracle may return it." : refusal],
    ];
    return { lines, direction: value.sign > 0 ? direction : undefined };
  }

  /**
   * Answers with the direction to a point, which is divided by its gcd and stretched as far as it goes.
   * @param {Point} point
   */
  take(point) {
    const { lines, direction } = this.look(point);
    if (!direction) {
      this.mistakes++;
      return `That is no answer, since ${lines[lines.length - 1][1].replace("No: ", "")}`;
    }
    const divisor = direction.reduce((divisor, change, j) => (this.rules.columns[j].isInteger ? gcd(divisor, change.top) : divisor), 0n);
    const unit = direction.map((change) => change.over(new Fraction(divisor || 1n)));
    const most = least(unit.flatMap((change, j) => (change.sign === 0 ? [] : (this.room(j, change)?.over(change.size) ?? [])))) ?? ONE;
    const stretch = divisor ? new Fraction(most.top / most.bottom) : most;
    const [before, x] = [this.now.x, this.now.x.map((value, j) => value.plus(stretch.times(unit[j])))];
    this.turns.push({ ...this.now, x, steps: this.now.steps + 1 });
    const [from, to] = [before, x].map((x) => objective(this.model, this.inModel(x)).amount);
    const further = stretch.over(new Fraction(divisor || 1n));
    const stretched = further.minus(ONE).sign > 0 ? `The step is stretched to ${further} times its length, and the` : "The step can go no further, and the";
    return `Right. ${stretched} objective goes from ${from} to ${to}.`;
  }

  /**
   * Claims that no direction has a positive value. If one has, the nearest such point comes back.
   * @param {Point[]} points
   * @returns {{words: string, point?: Point}}
   */
  claimNone(points) {
    const here = this.inModel(this.now.x);
    const distance = (/** @type {Point} */ point) => sum(point.map((value, j) => value.minus(here[j]).size)).float;
    const [point] = points.filter((point) => this.look(point).direction).sort((a, b) => distance(a) - distance(b));
    if (point) {
      this.mistakes++;
      return { words: "There is one. Look at this point.", point };
    }
    const { mu } = this.now;
    const isLast = mu.times(new Fraction(BigInt(this.rules.columns.length))).minus(ONE).sign < 0;
    const isOver = mu.sign === 0 || (isLast && this.rules.endsByRule);
    this.turns.push({ ...this.now, mu: isLast ? ZERO : mu.over(TWO), isOver });
    if (isOver) return { words: "Right, and that proves x to be optimal." };
    return { words: isLast ? "Right. μ is below 1/d, so it goes to 0." : "Right, so μ is halved." };
  }

  undo() {
    return this.turns.length > 1 && this.turns.pop() ? "Undone." : "There is nothing to undo.";
  }

  /** The question that is open, or how it ended. */
  toString() {
    const { x, mu, steps, isOver } = this.now;
    const value = objective(this.model, this.inModel(x)).amount;
    if (!isOver) return `Your call ${this.turns.length}: ${workedOut("μ", mu)}, at ${this.rules.columns.map(({ name }, j) => `${name} = ${x[j]}`).join(", ")}, with objective ${value}.`;
    const own = `${counted(this.turns.length - 1, "call")}, with ${counted(steps, "step")} and ${counted(this.mistakes, "mistake")}`;
    return `The optimum is ${value}. You took ${own}. With its own oracle, ${this.rules.method} takes ${counted(this.rules.calls, "call")}.`;
  }
}
