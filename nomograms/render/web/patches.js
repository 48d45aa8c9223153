// Finds places on curves and surfaces that are given as quadratic patches; see scene/live.py.
// A condition is { weights, level }: the weighted sum of a node's columns must come to the level.

const SLACK = 0.004; // mm; neighbouring patches meet no better than this

const dot = (a, b) => a.reduce((sum, x, i) => sum + x * b[i], 0);
const parabola = (t) => [2 * (t - 0.5) * (t - 1), 4 * t * (1 - t), 2 * t * (t - 0.5)];
const slope = (t) => [4 * t - 3, 4 - 8 * t, 4 * t - 1];
const blend = (nodes, shares) => nodes[0].map((_, column) => dot(shares, nodes.map((node) => node[column])));

export const clamp = (x, low, high) => Math.min(Math.max(x, low), high);
export const distance = (a, b) => Math.hypot(...a.map((x, i) => x - b[i]));

export function equals(column, level) {
  return { weights: [...Array(column).fill(0), 1], level };
}

// The points in columns `first` and `first + 1` that lie on the line through a and b.
export function inLine(a, b, first) {
  const normal = [a[1] - b[1], b[0] - a[0]].map((x) => x / distance(a, b));
  return { weights: [...Array(first).fill(0), ...normal], level: dot(normal, a) };
}

const excess = (nodes, { weights, level }) => nodes.map((node) => dot(weights, node) - level);

// For each patch of a table, the middle and the reach of each column. A parabola bulges a little past its nodes.
const extents = new WeakMap();

function extentsOf(table) {
  const extent = (nodes, column) => {
    const own = nodes.map((node) => node[column]), low = Math.min(...own), high = Math.max(...own);
    return [(low + high) / 2, 0.8 * (high - low)];
  };
  if (!extents.has(table)) extents.set(table, table.map((nodes) => nodes[0].map((_, i) => extent(nodes, i))));
  return extents.get(table);
}

function mayMeet(extent, { weights, level }, slack) {
  let middle = -level, reach = slack;
  for (let i = 0; i < weights.length; i++) {
    middle += weights[i] * extent[i][0];
    reach += Math.abs(weights[i]) * extent[i][1];
  }
  return Math.abs(middle) <= reach;
}

function onCurve(nodes, condition) {
  const off = excess(nodes, condition);
  const a = 2 * (off[0] - 2 * off[1] + off[2]), b = 4 * off[1] - 3 * off[0] - off[2];
  const q = -(b + (b < 0 ? -1 : 1) * Math.sqrt(Math.max(b * b - 4 * a * off[0], 0))) / 2;
  const rounding = 1e-9 * Math.max(...off.map(Math.abs));
  return [q / a, q ? off[0] / q : 0].filter((t) => t > -0.2 && t < 1.2).map((t) => parabola(clamp(t, 0, 1)))
    .map((shares) => ({ miss: Math.abs(dot(shares, off)) - rounding, place: blend(nodes, shares) }));
}

// A patch's nine numbers at a place within it, with their slopes both ways.
function at(f, u, v) {
  const [a, b, c] = parabola(v), [da, db, dc] = slope(v);
  const rows = [0, 3, 6].map((i) => a * f[i] + b * f[i + 1] + c * f[i + 2]);
  const slopes = [0, 3, 6].map((i) => da * f[i] + db * f[i + 1] + dc * f[i + 2]);
  return [dot(rows, parabola(u)), dot(rows, slope(u)), dot(slopes, parabola(u))];
}

// By Newton's method; from each corner if the patch is folded, since it may then hold two places.
function onSurface(nodes, conditions) {
  const [f, g] = conditions.map((condition) => excess(nodes, condition));
  const turning = ([, fu, fv], [, gu, gv]) => fu * gv - fv * gu;
  const corners = [[0, 0], [0, 1], [1, 0], [1, 1]];
  const ways = new Set(corners.map((corner) => Math.sign(turning(at(f, ...corner), at(g, ...corner)))));
  return (ways.size > 1 || ways.has(0) ? corners : [[0.5, 0.5]]).map(([u, v]) => {
    for (let round = 0, moved = 1; round < 20 && moved > 1e-7; round++) {
      const p = at(f, u, v), q = at(g, u, v), turn = turning(p, q) || 1e-12, before = [u, v];
      u = clamp(u - (p[0] * q[2] - q[0] * p[2]) / turn, -0.05, 1.05);
      v = clamp(v - (q[0] * p[1] - p[0] * q[1]) / turn, -0.05, 1.05);
      moved = distance(before, [u, v]);
    }
    const edge = [clamp(u, 0, 1), clamp(v, 0, 1)];
    const place = blend(nodes, parabola(u).flatMap((x) => parabola(v).map((y) => x * y)));
    return { miss: Math.hypot(at(f, ...edge)[0], at(g, ...edge)[0]), place };
  });
}

// Every place that meets the conditions, of which a curve takes one and a surface two.
// Places are compared by their columns from `first` on, which are in mm.
export function places(table, conditions, first = 0, slack = SLACK) {
  const near = extentsOf(table), found = [];
  const trials = table.filter((_, i) => conditions.every((condition) => mayMeet(near[i], condition, slack)))
    .flatMap((nodes) => nodes.length > 3 ? onSurface(nodes, conditions) : onCurve(nodes, conditions[0]))
    .filter(({ miss }) => miss <= slack).sort((p, q) => p.miss - q.miss);
  // The slack serves only where nothing is met exactly.
  for (const { place } of trials.filter(({ miss }) => miss < 1e-6 || trials[0].miss >= 1e-6)) {
    if (found.every((other) => distance(other.slice(first), place.slice(first)) > 0.1)) found.push(place);
  }
  return found.sort((p, q) => p[0] - q[0]);
}

// The place on a scale that is nearest to a point.
export function nearest(table, point) {
  let best = { away: Infinity };
  for (const nodes of table) {
    let t = 0.5;
    for (let round = 0; round < 3; round++) {
      const way = blend(nodes, slope(t)).slice(1), here = blend(nodes, parabola(t)).slice(1);
      t = clamp(t + dot(way, point.map((x, i) => x - here[i])) / (dot(way, way) || 1), 0, 1);
    }
    const place = blend(nodes, parabola(t)), away = distance(place.slice(1), point);
    if (away < best.away) best = { away, place };
  }
  return best;
}

// What a scale's value and point gain for each mm along it.
export function pace(table, value) {
  const [start, , end] = table.find((nodes) => nodes[2][0] >= value) ?? table.at(-1);
  return end.map((x, i) => (x - start[i]) / distance(start.slice(1), end.slice(1)));
}
