// Lets the user pick control points on a scan, shows the reconstruction that they give, and saves them.

import { fitMap } from "./maps.js";
import { distance } from "./patches.js";
import { Reader } from "./reading.js";

const { live, size, columns, pieces, points: known } = JSON.parse(document.querySelector("script").textContent);
const reader = new Reader(live), svg = document.getElementById("scan"), table = document.querySelector("tbody");
const points = []; // each with its pixel, its row of the table and its mark
let view = [-0.5, -0.5, ...size], held;

function pixelAt({ clientX, clientY }) {
  const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(svg.getScreenCTM().inverse());
  return [x, y];
}

function zoom(factor, [x, y] = [view[0] + view[2] / 2, view[1] + view[3] / 2]) {
  view = [x + (view[0] - x) / factor, y + (view[1] - y) / factor, view[2] / factor, view[3] / factor];
  redraw();
}

function valuesOf({ inputs }) {
  const typed = inputs.filter((input) => input.value.trim());
  return new Map(typed.map((input) => [input.name, Number(input.value.replace("−", "-"))]));
}

// Where some values lie on a piece, if they do.
function placeOn({ scales, isGrid }, values) {
  const found = scales.map((key) => reader.point(key, values));
  if (isGrid) return found.some(Boolean) ? found.map((point, i) => point?.[i] ?? NaN) : undefined;
  if (values.size === 1) return found.find(Boolean);
  const net = live.links.find((link) => link.move === "through" && scales.includes(link.members[0]));
  return net && reader.node(net, values);
}

// Each piece is laid by its own points, and by the scales that it shares with those laid before it.
function lay() {
  const maps = new Map(), used = new Set();
  for (const piece of pieces.flatMap(() => pieces)) {
    const pins = points.map((point) => ({ ...point, paper: placeOn(piece, valuesOf(point)) })).filter((pin) =>
      pin.paper
    );
    pins.forEach((pin) => used.add(pin.row));
    piece.scales.forEach((key, i) => {
      const other = [...maps.keys()].find((laid) => laid !== piece && laid.scales.includes(key));
      const { table: patches } = reader.gauges.get(key);
      for (const paper of other ? [patches[0][0].slice(1), patches.at(-1)[2].slice(1)] : []) {
        pins.push({ paper: paper.map((x, j) => piece.isGrid && j !== i ? NaN : x), pixel: maps.get(other)(paper) });
      }
    });
    const map = maps.get(piece) ?? fitMap(pins);
    if (map) maps.set(piece, map);
  }
  return { maps, used };
}

function redraw() {
  svg.setAttribute("viewBox", view.join(" "));
  const { maps, used } = lay(), unit = 1 / svg.getScreenCTM().a;
  const paths = [...maps].flatMap(([piece, map]) => piece.paths.map((path) => path.map(map)));
  const sound = paths.filter((path) => path.flat().every((x) => Math.abs(x) < 1e5));
  document.getElementById("reconstruction").setAttribute("d", sound.map((path) => `M${path.join("L")}`).join(""));
  points.forEach(({ pixel, row, mark, inputs }, i) => {
    row.cells[0].textContent = mark.lastChild.textContent = i + 1;
    mark.setAttribute("transform", `translate(${pixel}) scale(${unit})`);
    for (const input of inputs) {
      input.setAttribute("aria-label", `${input.name} of point ${i + 1}`);
      input.setAttribute("aria-invalid", Boolean(input.value.trim()) && !used.has(row));
    }
  });
  const lacking = pieces.length - maps.size, idle = points.length - used.size;
  document.getElementById("status").textContent = [
    lacking ? "More points are needed." : "The reconstruction is laid. If it sits on the scales that you picked, save.",
    idle ? `Points with no value on the chart: ${idle}.` : "",
  ].join(" ").trim();
}

function addPoint(pixel, values = {}) {
  const row = table.insertRow(),
    mark = document.getElementById("points").appendChild(document.createElementNS(svg.namespaceURI, "g"));
  mark.innerHTML = '<path d="M-12 0h9M3 0h9M0 -12v9M0 3v9"/><text x="7" y="-7"></text>';
  row.insertCell();
  const inputs = columns.map(({ name }) => {
    const input = Object.assign(document.createElement("input"), {
      name,
      value: new Map(Object.entries(values)).get(name) ?? "",
    });
    return row.insertCell().appendChild(input);
  });
  const point = { pixel, row, mark, inputs };
  const remove = row.insertCell().appendChild(Object.assign(document.createElement("button"), { textContent: "×" }));
  remove.setAttribute("aria-label", "Remove this point");
  remove.addEventListener("click", () => {
    points.splice(points.indexOf(point), 1);
    for (const element of [row, mark]) element.remove();
    redraw();
  });
  points.push(point);
  return point;
}

function save() {
  // A spreadsheet would run a heading that starts like a formula.
  const cell = (words) => `"${words.replace(/^(?=[=+@-])/, " ").replaceAll('"', '""')}"`;
  const rows = points.map((point) => [point.pixel, valuesOf(point)]).filter(([, values]) => values.size)
    .map((
      [pixel, values],
    ) => [...pixel.map((x) => x.toFixed(1)), ...columns.map(({ name }) => values.get(name) ?? "")]);
  const heads = columns.map(({ heading }) => /^\w+$/.test(heading) ? heading : cell(heading));
  const file = new Blob([[["px", "py", ...heads], ...rows].join("\n") + "\n"], { type: "text/csv" });
  Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: "points.csv" }).click();
}

svg.addEventListener("pointerdown", (event) => {
  const start = pixelAt(event), reach = 10 / svg.getScreenCTM().a;
  held = {
    start,
    screen: [event.clientX, event.clientY],
    point: points.find(({ pixel }) => distance(pixel, start) < reach),
  };
  svg.setPointerCapture(event.pointerId);
});
svg.addEventListener("pointermove", (event) => {
  if (!held || !(held.moved ||= distance(held.screen, [event.clientX, event.clientY]) > 3)) return;
  const here = pixelAt(event);
  if (held.point) held.point.pixel = here;
  else view = view.map((x, i) => i < 2 ? x + held.start[i] - here[i] : x);
  redraw();
});
svg.addEventListener("pointerup", () => {
  const isOnScan = held?.start.every((x, i) => x >= -0.5 && x <= size[i] - 0.5);
  if (isOnScan && !held.moved) {
    // The next point is most likely on the same scale as the last.
    const column = Math.max(points.at(-1)?.inputs.findIndex((input) => input.value) ?? 0, 0);
    (held.point ?? addPoint(held.start)).inputs[column].focus();
  }
  held = undefined;
  redraw();
});
svg.addEventListener("mousedown", (event) => event.preventDefault()); // which would take the focus from the field
svg.addEventListener("wheel", (event) => {
  event.preventDefault();
  zoom(1.002 ** -event.deltaY, pixelAt(event));
}, { passive: false });
table.addEventListener("input", redraw);
document.getElementById("in").addEventListener("click", () => zoom(2));
document.getElementById("out").addEventListener("click", () => zoom(0.5));
document.getElementById("save").addEventListener("click", save);
for (const { pixel, values } of known) addPoint(pixel, values);
redraw();
