// Draws a case over the sheet, and turns what a pointer does there into values.

import { distance, equals, nearest, places } from "./patches.js";

function shape(tag, attributes) {
  const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

// The two points that lie furthest apart.
function outermost(points) {
  return points.flatMap((a) => points.map((b) => [a, b])).sort((p, q) => distance(...q) - distance(...p))[0];
}

export class Marks {
  constructor(svg, reader, fields, [width, height]) {
    Object.assign(this, { svg, reader, width, height, em: Math.sqrt(width * height) / 75 });
    this.lines = svg.appendChild(shape("path", { class: "lines" }));
    this.tags = svg.appendChild(shape("g", { "class": "tags", "aria-hidden": true, "font-size": this.em }));
    this.handles = [];
    for (const { name, symbol, label, span } of fields) {
      for (const key of reader.keysOf(name).filter((key) => reader.gauges.get(key).on_paper)) {
        const slider = {
          "role": "slider",
          "tabindex": 0,
          "aria-label": `${label} ${symbol}`.trim(),
          "data-name": name,
        };
        this.addHandle({ key, name }, { ...slider, "aria-valuemin": span[0], "aria-valuemax": span[1] });
      }
    }
    for (const link of reader.links.filter((link) => this.axesOf(link).length === 2)) {
      this.addHandle({ link }, { "aria-hidden": true });
    }
  }

  // A dot of constant size on the screen, with a wider patch round it for a finger.
  addHandle(handle, attributes) {
    const element = this.svg.appendChild(shape("g", { class: "handle", ...attributes }));
    element.append(...["reach", "ring", "dot"].map((part) => shape("path", { class: part, d: "M0 0h0.001" })));
    this.handles.push({ ...handle, element });
  }

  // The columns of a link's lines that lie on paper.
  axesOf(link) {
    return (link.lines[0]?.columns ?? []).filter((key) => this.reader.gauges.get(key)?.on_paper ?? true);
  }

  onScreen([x, y]) {
    return `${x.toFixed(3)} ${(this.height - y).toFixed(3)}`;
  }

  onPaper({ clientX, clientY }) {
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(this.svg.getScreenCTM().inverse());
    return [x, this.height - y];
  }

  strokes({ link, node }, values) {
    const points = link.members.filter((key) => this.reader.gauges.get(key).on_paper)
      .map((key) => this.reader.point(key, values)).filter(Boolean);
    if (link.move === "add") {
      const [, , top] = this.reader.gauges.get(link.members[1]).table[0][0];
      return link.members.slice(2).filter((key) => this.reader.gauges.get(key).on_paper)
        .map((key) => this.reader.point(key, values)).filter(Boolean).map((point) => [point, [point[0], top]]);
    }
    if (link.move === "meet") return points.length > 1 ? points.map((point) => [point, node]) : [];
    return link.move === "carry" || !points.length ? [] : [outermost(node ? [...points, node] : points)];
  }

  // `told` gives the text for a variable's value.
  draw(readings, given, told) {
    const strokes = readings.flatMap(({ marks, values }) => marks.flatMap((mark) => this.strokes(mark, values)));
    this.lines.setAttribute("d", strokes.map(([a, b]) => `M${this.onScreen(a)}L${this.onScreen(b)}`).join(""));
    const [{ marks, values }] = readings, tags = [];
    for (const handle of this.handles) {
      const { key, link, element } = handle;
      handle.point = key ? this.reader.point(key, values) : marks.find((mark) => mark.link === link)?.node;
      element.classList.toggle("absent", !handle.point);
      if (!handle.point) continue;
      const inGrid = link?.members.filter((member) => !this.reader.gauges.get(member).on_paper);
      const names = key ? [handle.name] : inGrid.map((member) => this.reader.shows(member));
      element.setAttribute("transform", `translate(${this.onScreen(handle.point)})`);
      element.classList.toggle("given", !key || given.includes(handle.name));
      if (key) element.setAttribute("aria-valuenow", values.get(handle.name));
      if (key) element.setAttribute("aria-valuetext", told(handle.name));
      const shown = names.filter((name) => this.reader.names.includes(name) && values.has(name));
      if (shown.length) tags.push(this.tag(handle.point, shown.map(told).join("  "), tags));
    }
    this.tags.replaceChildren(...tags.map((tag) => tag.element));
  }

  // Above its point, and above any earlier tag that is in the way.
  tag([x, y], words, earlier) {
    const width = 0.55 * this.em * words.length;
    const left = x + this.em + width < this.width ? x + 0.8 * this.em : x - 0.8 * this.em - width;
    y += 0.6 * this.em;
    const meets = (tag) => Math.abs(tag.y - y) < this.em && tag.left < left + width && left < tag.left + tag.width;
    while (earlier.some(meets)) y += 0.5 * this.em;
    const element = shape("text", { x: left, y: this.height - y });
    element.textContent = words;
    return { element, left, width, y };
  }

  // What a pointer takes hold of: a handle within reach, or else a scale, or else the grid that it is in.
  grabbed(point) {
    const reach = 16 / this.svg.getScreenCTM().a;
    const closest = (away) => this.handles.map((handle) => [away(handle), handle]).sort((p, q) => p[0] - q[0])[0];
    const toScale = ({ key }) => key ? nearest(this.reader.gauges.get(key).table, point).away : Infinity;
    const found = [closest((handle) => handle.point ? distance(handle.point, point) : Infinity), closest(toScale)];
    const isIn = ({ link }) => link && this.inLines(link, point).length;
    return found.find(([away]) => away < reach)?.[1] ?? this.handles.find(isIn);
  }

  inLines({ lines: [{ table, columns }] }, [x, y]) {
    const [place] = table[0]?.length > 3 ? places(table, [equals(0, x), equals(1, y)]) : [];
    return place ? this.reader.levels(columns, place) : [];
  }

  // The values that a handle gives at a point; NaN where it has left their lines, so that it stays at the last.
  valuesAt({ key, name, link }, point, given, values) {
    const reader = this.reader, along = (own, at) => nearest(reader.gauges.get(own).table, at);
    if (key) { // a long scale goes on in the next column
      const applies = ({ on_paper, when }) => on_paper && Object.entries(when).every(([n, at]) => values.get(n) === at);
      const columns = reader.keysOf(name).filter((own) => applies(reader.gauges.get(own)));
      const [best] = columns.map((own) => ({ ...along(own, point), own })).sort((p, q) => p.away - q.away);
      return new Map([[name, (best.away < 3 ? best : along(key, point)).place[0]]]);
    }
    // An axis whose value comes from an earlier step is not for this handle to move.
    const from = reader.steps(given).steps.find((step) => step.link === link)?.from ?? [];
    const found = new Map(link.lines[0].columns.map((own) => [reader.shows(own), NaN]));
    const at = this.axesOf(link).map((own, i) => {
      if (!reader.gauges.has(own)) return point[i];
      const held = from.includes(own) && !given.includes(reader.shows(own)) && reader.point(own, values);
      const { place } = along(own, held || point);
      found.set(reader.shows(own), place[0]);
      return place[1 + i];
    });
    for (const [own, value] of this.inLines(link, at)) found.set(reader.shows(own), value);
    const named = [...found].filter(([own]) => reader.names.includes(own));
    const moved = named.filter(([own]) => given.includes(own));
    return new Map(moved.length ? moved : named.slice(0, 1));
  }
}
