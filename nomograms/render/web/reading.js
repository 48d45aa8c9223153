// Reads a chart by its links, as a person would. It knows no formula and no construction.
// A reading is { values, marks }: what is known, by name, and what was drawn to find it.

import { distance, equals, inLine, pace, places } from "./patches.js";

const MOST_READINGS = 24;
const ROUGH_MM = 0.003;

const holds = ([low, high], value) => value >= low - 1e-5 * Math.abs(low) && value <= high + 1e-5 * Math.abs(high);

// A sum is worked only forwards, from the members after its total and its ruler.
function isReady({ move, members, needs }, known) {
  const usable = move === "add" ? known.filter((key) => members.indexOf(key) > 1) : known;
  return usable.length >= needs && known.length < members.length;
}

export class Reader {
  constructor({ gauges, links, given, fields }) {
    this.gauges = new Map(Object.entries(gauges));
    // A value is read straight across if it can be, and not by way of a curve that may be flat.
    this.links = links.toSorted((a, b) => (b.move === "across") - (a.move === "across"));
    this.inputs = given;
    this.names = fields.map((field) => field.name);
  }

  shows(key) {
    return this.gauges.get(key)?.shows;
  }

  keysOf(name) {
    return [...this.gauges.keys()].filter((key) => this.shows(key) === name);
  }

  // Where a member's value lies, if it is known and on the chart.
  point(key, values) {
    const value = values.get(this.shows(key));
    const isOther = ([name, level]) => values.has(name) && values.get(name) !== level;
    if (value === undefined || Object.entries(this.gauges.get(key).when).some(isOther)) return undefined;
    return places(this.gauges.get(key).table, [equals(0, value)], 1, 1e-10 * Math.abs(value))[0]?.slice(1);
  }

  // Which coordinate runs along an axis, or across a family.
  axis(key) {
    const { table } = this.gauges.get(key);
    return Number(Math.abs(table[0][0][2] - table.at(-1)[2][2]) > Math.abs(table[0][0][1] - table.at(-1)[2][1]));
  }

  // The links that some names make ready, in turn, each with the members that are known by then.
  steps(given) {
    const known = new Set(given), steps = [];
    for (let more = true; more;) {
      more = false;
      for (const link of this.links) {
        const from = link.members.filter((key) => known.has(this.shows(key)));
        if (!isReady(link, from)) continue;
        steps.push({ link, from });
        link.members.forEach((key) => known.add(this.shows(key)));
        more = true;
      }
    }
    return { steps, known };
  }

  // Whether these lead to everything else, directly or by trying values of one more.
  settles(given) {
    const { known } = this.steps(given), lacking = this.inputs.filter((name) => !known.has(name));
    return lacking.length === 0 || (lacking.length === 1 && known.size >= this.inputs.length &&
      !given.some((name) => this.steps(given.filter((other) => other !== name)).known.has(name)));
  }

  // Every reading of the given values, the fullest first. One that runs off the chart lacks some.
  read(given) {
    const found = this.follow({ values: given, marks: [] }, this.links).flatMap((reading) => {
      const { known } = this.steps(given.keys()), lacking = this.inputs.filter((name) => !known.has(name));
      const tried = lacking.length === 1 ? this.tried(lacking[0], reading.values, given) : [];
      return tried.length ? tried : [reading];
    });
    const count = ({ values }) => this.names.filter((name) => values.has(name)).length;
    return found.filter((reading) => count(reading) === Math.max(...found.map(count)));
  }

  // How far each value of a reading moves when the given ones move by as little as the patches may be out.
  doubts(given, { values }) {
    const squares = new Map(this.names.map((name) => [name, 0]));
    for (const [name, value] of given) {
      const nudged = (way) =>
        this.read(new Map([...given, [name, value + way * ROUGH_MM * this.grain(name, value)]]))[0];
      const onward = nudged(1), other = onward.values.size < values.size ? nudged(-1) : onward;
      for (const [own, sum] of squares) squares.set(own, sum + ((other.values.get(own) - values.get(own)) ** 2 || 0));
    }
    return new Map([...squares].map(([name, sum]) => [name, Math.sqrt(sum)]));
  }

  follow(reading, links) {
    for (const link of links) {
      const known = link.members.filter((key) => reading.values.has(this.shows(key)));
      if (!isReady(link, known)) continue;
      const points = new Map(known.map((key) => [key, this.point(key, reading.values)]).filter(([, point]) => point));
      const outcomes = points.size === known.length || ["join", "add"].includes(link.move)
        ? this.apply(link, points, reading)
        : [];
      const rest = links.filter((other) => other !== link);
      if (!outcomes.length) return this.follow(reading, rest);
      return outcomes.slice(0, MOST_READINGS).flatMap(({ found, node }) => {
        const values = new Map([...reading.values, ...found.map(([key, value]) => [this.shows(key), value])]);
        return this.follow({ values, marks: [...reading.marks, { link, node }] }, rest);
      }).slice(0, MOST_READINGS);
    }
    return [reading];
  }

  // The outcomes of one link, each with the values `found` and the `node` at which lines cross.
  apply(link, points, { values }) {
    const [a, b] = points.values(), [first] = points.keys();
    const sought = link.members.filter((key) => !values.has(this.shows(key)));
    if (link.move === "carry") return [{ found: [[sought[0], values.get(this.shows(first))]] }];
    if (link.move === "add") return this.added(link, points);
    if (link.move === "join") return b ? this.crossed(sought, a, b) : [];
    if (link.move === "across") {
      const [, dx, dy] = pace(this.gauges.get(first).table, values.get(this.shows(first)));
      const apart = ({ found: [[key, value]] }) =>
        distance(a, this.point(key, new Map([[this.shows(key), value]])) ?? a);
      return this.crossed(sought, a, [a[0] - dy, a[1] + dx]).sort((p, q) => apart(p) - apart(q)).slice(0, 1);
    }
    return link.lines.flatMap((lines) => this.met(link, lines, points, values));
  }

  added({ members: [total, ruler, ...rows] }, points) {
    const scales = rows.filter((key) => this.gauges.get(key).on_paper), numbers = new Map();
    for (const key of scales.filter((key) => points.has(key))) {
      numbers.set(this.shows(key), places(this.gauges.get(ruler).table, [equals(1, points.get(key)[0])], 1)[0]?.[0]);
    }
    const sum = scales.every((key) => numbers.has(this.shows(key)))
      ? [...numbers.values()].reduce((a, b) => a + b)
      : NaN;
    return Number.isNaN(sum) ? [] : [{ found: [[total, sum]] }];
  }

  // Where a straightedge through a and b crosses some scales.
  crossed(keys, a, b) {
    let outcomes = [[]];
    for (const key of distance(a, b) > 0.05 ? keys : []) {
      const crossings = places(this.gauges.get(key).table, [inLine(a, b, 1)], 1);
      if (crossings.length) outcomes = outcomes.flatMap((found) => crossings.map(([x]) => [...found, [key, x]]));
    }
    return outcomes.filter((found) => found.length).map((found) => ({ found }));
  }

  // Where the lines of the known members cross; in a net, one of them may be the straightedge.
  met(link, lines, points, values) {
    const { columns, table } = lines, ends = link.move === "through" ? link.members.slice(0, 2) : [];
    const conditions = columns.flatMap((key, i) => points.has(key) ? equals(i, points.get(key)[this.axis(key)]) : []);
    const laid = ends.map((key) => points.get(key)).filter(Boolean);
    if (laid.length === 2) conditions.push(inLine(...laid, 0));
    if (conditions.length < (table[0]?.length > 3 ? 2 : 1)) return [];
    return places(table, conditions).flatMap((place) => {
      const found = this.levels(columns, place).filter(([key]) => !values.has(this.shows(key)));
      const all = new Map([...values, ...found.map(([key, value]) => [this.shows(key), value])]);
      const within = (ranges) => Object.entries(ranges).every(([name, span]) => holds(span, all.get(name)));
      const isBlank = (key) => this.gauges.has(key) && !all.has(this.shows(key));
      if (columns.some(isBlank) || !within(lines.within) || lines.unless.some(within)) return [];
      const node = place.slice(0, 2);
      if (laid.length !== 1) return [{ found, node }];
      return this.crossed(ends.filter((key) => !points.has(key)), laid[0], node).map((end) => ({ ...end, node }));
    }).sort((p, q) => p.found[0]?.[1] - q.found[0]?.[1]);
  }

  // Where the lines of two values cross in a net.
  node({ lines: [{ columns, table }] }, values) {
    const levels = columns.slice(2).map((key) => this.point(key, values)?.[0]);
    return levels.includes(undefined)
      ? undefined
      : places(table, levels.map((x, i) => equals(2 + i, x)))[0]?.slice(0, 2);
  }

  // The value of each column at a place.
  levels(columns, place) {
    return columns.flatMap((key, i) => {
      const [found] = this.gauges.has(key)
        ? places(this.gauges.get(key).table, [equals(1 + this.axis(key), place[i])], 1)
        : [];
      return found ? [[key, found[0]]] : [];
    });
  }

  // A variable that is entered twice is found as on paper: by trying values until a given one comes out.
  tried(name, known, given) {
    const others = this.inputs.filter((input) => input !== name).map((input) => [input, known.get(input)]);
    const free = this.steps(others.map(([input]) => input)).known;
    const target = [...given.keys()].find((other) => !free.has(other));
    if (!target || others.some(([, value]) => value === undefined)) return [];
    const attempt = (x) => {
      const [reading] = this.follow({ values: new Map([...others, [name, x]]), marks: [] }, this.links);
      return { x, reading, miss: reading.values.get(target) - given.get(target) };
    };
    const side = ({ miss }) => Number.isNaN(miss) ? 0 : miss > 0 ? 1 : -1;
    // Closes in on every change of side, be it a root or an edge of the chart.
    const between = (p, q, depth) => {
      if (side(p) === side(q)) return [];
      if (!depth) return [Math.abs(p.miss) < Math.abs(q.miss) || !side(q) ? p : q];
      const middle = attempt((p.x + q.x) / 2);
      return [...between(p, middle, depth - 1), ...between(middle, q, depth - 1)];
    };
    const nodes = this.keysOf(name).flatMap((key) => this.gauges.get(key).table.flatMap(([p, , q]) => [p[0], q[0]]));
    const values = [...new Set(nodes)].sort((p, q) => p - q), step = Math.ceil(values.length / 32);
    const trials = values.filter((_, i) => i % step === 0 || i === values.length - 1).map(attempt);
    const close = 0.01 * this.grain(target, given.get(target));
    const roots = [trials[0], ...trials.slice(1).flatMap((q, i) => between(trials[i], q, 15)), trials.at(-1)]
      .filter(({ miss }) => Math.abs(miss) <= close);
    return roots.filter(({ x }, i) => !i || x - roots[i - 1].x > 0.1 * this.grain(name, x)).map(({ reading }) =>
      reading
    );
  }

  // What a variable gains for each mm, where it is most drawn out.
  grain(name, value) {
    const paces = this.keysOf(name).map((key) => Math.abs(pace(this.gauges.get(key).table, value)[0]));
    return Math.min(...paces);
  }
}
