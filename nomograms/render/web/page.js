// Ties the fields, the marks and the address together, for whichever plate is shown.

import { Marks } from "./marks.js";
import { clamp } from "./patches.js";
import { Reader } from "./reading.js";

const COMMA = document.documentElement.lang === "fr";
const STEPS_MM = { ArrowUp: 0.5, ArrowRight: 0.5, ArrowDown: -0.5, ArrowLeft: -0.5, PageUp: 5, PageDown: -5 };
const MOST_ANSWERS = 8; // more than this, and any value would do

const powerBelow = (x) => 10 ** Math.floor(Math.log10(x));
const printed = (value) => COMMA ? String(value).replace(".", ",") : String(value);

class Plate {
  constructor(root, prefix) {
    this.data = JSON.parse(root.querySelector("script").textContent);
    this.prefix = prefix; // of its address
    this.reader = new Reader(this.data);
    this.fields = new Map(this.data.fields.map((field) => [field.name, field]));
    root.querySelectorAll("input").forEach((input, i) => this.data.fields[i].input = input);
    this.marks = new Marks(root.querySelector("#case"), this.reader, this.data.fields, this.data.size);
    this.status = root.querySelector("#status");
    this.unknown = root.querySelector("#unknown");
    this.given = [...this.data.given]; // the one that was changed last comes last
    this.values = new Map();
    this.listen();
  }

  say(key, ...parts) {
    return this.data.words[key].replace(/\{\}/g, () => parts.shift());
  }

  listed(parts) {
    return [parts.slice(0, -1).join(this.say("comma")), parts.at(-1)].filter(Boolean).join(this.say("and"));
  }

  // To four figures, or more on a scale that is drawn out; but never to more than the patches can tell.
  text(name, value) {
    const { members, span } = this.fields.get(name), grain = this.reader.grain(name, value);
    const member = members.find(([, at]) => Math.abs(at - value) <= 0.005 * grain);
    const step = Math.max(powerBelow(Math.min(Math.abs(value) / 1000, 0.05 * grain)), powerBelow(0.0005 * grain));
    return member?.[0] ?? printed(Number(clamp(Math.round(value / step) * step, ...span).toPrecision(10)));
  }

  parsed(name, text) {
    const member = this.fields.get(name).members.find(([label]) => label.toLowerCase() === text.trim().toLowerCase());
    const plain = text.replace(/\s/g, "").replace("−", "-").replace(",", COMMA ? "." : ",");
    return member?.[1] ?? (/^[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?$/i.test(plain) ? Number(plain) : NaN);
  }

  // Makes a variable a given one, in place of whichever was changed longest ago.
  give(name) {
    const ways = this.given.map((old) => [...this.given.filter((other) => other !== old), name]);
    this.given = ways[this.given.indexOf(name)] ?? ways.find((way) => this.reader.settles(way)) ?? ways[0];
  }

  seek(name) {
    const rest = this.given.filter((other) => other !== name);
    const others = this.reader.names.filter((other) => other !== name && !rest.includes(other));
    const next = [this.unknownBefore, ...others].find((other) =>
      others.includes(other) && this.reader.settles([other, ...rest])
    );
    if (rest.length < this.given.length && next) this.given = [next, ...rest];
    this.chosen = name;
  }

  set(name, value) {
    const { members, input } = this.fields.get(name);
    const [member] = members.toSorted((p, q) => Math.abs(p[1] - value) - Math.abs(q[1] - value));
    this.give(name);
    input.value = this.text(name, member?.[1] ?? value);
  }

  // Why the given values cannot be set on the chart, if they cannot.
  complaint(name, value) {
    const { symbol, span, members } = this.fields.get(name);
    if (Number.isNaN(value)) {
      const labels = members.map(([label]) => label).join(this.say("comma"));
      return labels ? this.say("no member", symbol, labels) : this.say("no number", symbol);
    }
    const isOn = this.reader.keysOf(name).some((key) => this.reader.point(key, new Map([[name, value]])));
    return isOn ? "" : this.say("off scale", symbol, ...span.map((end) => printed(Number(end.toPrecision(5)))));
  }

  // Where lines run together or touch, an answer is far less sure than its figures.
  cautions(known, reading, read) {
    const doubts = this.reader.doubts(known, reading);
    return read.flatMap((name) => {
      const value = reading.values.get(name), doubt = doubts.get(name), { symbol, unit } = this.fields.get(name);
      if (doubt < Math.max(0.004 * Math.abs(value), 0.02 * this.reader.grain(name, value))) return [];
      return this.say("unsure", symbol, `${printed(Number(doubt.toPrecision(1)))} ${unit}`.trim());
    });
  }

  update() {
    const typed = this.given.map((name) => [name, this.parsed(name, this.fields.get(name).input.value)]);
    const complaints = new Map(typed.map(([name, value]) => [name, this.complaint(name, value)]));
    const known = new Map(typed.filter(([name]) => !complaints.get(name)));
    const sought = this.reader.names.filter((name) => !this.given.includes(name));
    let trouble = [...complaints.values()].find(Boolean), readings = trouble ? [] : this.reader.read(known);
    if (readings.length > MOST_ANSWERS || !this.reader.settles(this.given)) {
      trouble ??= this.say("unsettled", this.listed(sought.map((name) => this.fields.get(name).symbol)));
    }
    if (trouble) readings = [{ values: known, marks: [] }];
    this.values = readings[0].values;
    const told = (name, values = this.values) => {
      const { symbol, unit, input } = this.fields.get(name);
      return `${symbol} = ${known.has(name) ? input.value.trim() : this.text(name, values.get(name))} ${unit}`.replace(
        / (°?)$/,
        "$1",
      );
    };
    for (const [name, { input }] of this.fields) {
      input.classList.toggle("answer", sought.includes(name));
      input.setAttribute("aria-invalid", Boolean(complaints.get(name)));
      if (sought.includes(name)) input.value = this.values.has(name) ? this.text(name, this.values.get(name)) : "";
    }
    const read = sought.filter((name) => this.values.has(name)), off = sought.filter((name) => !read.includes(name));
    const answers = new Set(
      readings.map(({ values }) => this.listed(read.filter((n) => values.has(n)).map((n) => told(n, values)))),
    );
    const premises = this.listed(this.reader.names.filter((name) => known.has(name)).map((name) => told(name)));
    this.status.textContent = trouble ?? [
      read.length ? this.say("gives", premises, [...answers].join(this.say("or"))) : "",
      ...(this.dragged || readings.length > 1 ? [] : this.cautions(known, readings[0], read)),
      off.length ? this.say("off", this.listed(off.map((name) => this.fields.get(name).symbol))) : "",
    ].join(" ").trim();
    this.status.classList.toggle("off", off.length > 0);
    this.unknown.value = this.unknownBefore = sought.includes(this.chosen) ? this.chosen : sought[0];
    this.marks.draw(readings, this.given, (name) => told(name));
  }

  // Keeps the case in the address. A notebook's frame has none that can be changed.
  remember() {
    const pairs = this.reader.names.filter((name) => this.given.includes(name)).map((name) => {
      const { input, members } = this.fields.get(name);
      return [name, members.length || !COMMA ? input.value : input.value.replace(",", ".")];
    });
    if (location.protocol !== "about:") history.replaceState(null, "", `#${this.prefix}${new URLSearchParams(pairs)}`);
  }

  recall(query) {
    const pairs = [...new URLSearchParams(query)].filter(([name]) => this.fields.has(name));
    this.given = [...this.data.given];
    for (const { name, start, input } of this.fields.values()) {
      input.value = start === null ? "" : this.text(name, start);
    }
    for (const [name] of pairs) if (this.given.includes(name)) this.give(name);
    for (const [name, text] of pairs) {
      this.give(name);
      this.fields.get(name).input.value = this.fields.get(name).members.length ? text : printed(text);
    }
    this.update();
  }

  // Moves a variable along its scale, or to the next member of its series.
  nudge(event, name) {
    const { span, members } = this.fields.get(name), step = STEPS_MM[event.key];
    const value = this.values.get(name) ?? span[0];
    const onward = members.map(([, at]) => at).filter((at) => (at - value) * step > 0).at(step > 0 ? 0 : -1);
    const stepped = members.length ? onward ?? value : value + step * this.reader.grain(name, value);
    const next = step ? stepped : { Home: span[0], End: span[1] }[event.key];
    if (next === undefined) return;
    event.preventDefault();
    this.set(name, clamp(next, ...span));
    this.changed();
  }

  drag(event) {
    const found = this.marks.valuesAt(this.dragged, this.marks.onPaper(event), this.given, this.values);
    for (const [name, value] of found) if (!Number.isNaN(value)) this.set(name, value);
    this.update();
  }

  changed() {
    this.update();
    this.remember();
  }

  listen() {
    const { svg, handles } = this.marks;
    const on = (element, type, listener) => element.addEventListener(type, listener);
    on(this.unknown, "change", () => {
      this.seek(this.unknown.value);
      this.changed();
    });
    for (const [name, { input, members }] of this.fields) {
      on(input, "input", () => {
        if (input.value || this.given.includes(name)) this.give(name);
        this.changed();
      });
      on(input, "keydown", (event) => /Up|Down/.test(event.key) && !members.length && this.nudge(event, name));
    }
    for (const { element, name } of handles) on(element, "keydown", (event) => this.nudge(event, name));
    // A finger drags only a handle, so that it can still scroll and zoom; elsewhere it taps.
    const grab = (event) => {
      this.dragged = this.marks.grabbed(this.marks.onPaper(event));
      this.status.setAttribute("aria-busy", Boolean(this.dragged));
      return this.dragged;
    };
    const release = () => {
      if (!this.dragged) return;
      this.dragged = null;
      this.status.setAttribute("aria-busy", false);
      this.changed();
    };
    on(svg, "pointerdown", (event) => {
      this.isTap = event.pointerType === "touch" && !event.target.closest(".handle");
      if (this.isTap || event.button || !grab(event)) return;
      svg.setPointerCapture(event.pointerId);
      if (!event.target.closest(".handle")) this.drag(event);
    });
    on(svg, "pointermove", (event) => this.dragged && this.drag(event));
    on(svg, "pointercancel", release);
    on(svg, "pointerup", (event) => {
      if (this.isTap && grab(event)) this.drag(event);
      release();
    });
    svg.addEventListener("touchmove", (event) => this.dragged && event.preventDefault(), { passive: false });
  }
}

const menu = document.getElementById("plate"), main = document.querySelector("main");
const templates = [...document.querySelectorAll("template")];
const paper = document.head.appendChild(document.createElement("style"));

// The address is name=value&..., and in an atlas starts with the plate's name and a slash.
function show() {
  const [, name, query] = location.hash.match(menu ? /^#?([^/]*)\/?(.*)/ : /^#?()(.*)/);
  const template = templates.find((own) => encodeURIComponent(own.dataset.name) === name) ?? templates[0];
  main.replaceChildren(template.content.cloneNode(true));
  const plate = new Plate(main, menu ? `${encodeURIComponent(template.dataset.name)}/` : "");
  paper.textContent = `@page { size: ${plate.data.size.map((side) => `${side}mm`).join(" ")}; margin: 0 }`;
  if (menu) menu.value = template.dataset.name;
  plate.recall(query);
}

menu?.addEventListener("change", () => {
  history.pushState(null, "", `#${encodeURIComponent(menu.value)}/`);
  show();
});
globalThis.addEventListener("hashchange", show);
show();
