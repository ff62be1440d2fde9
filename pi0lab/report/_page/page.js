// Search, filter and draw a report's rows. explorer.py packs the data; without this script the page has still figures.
// A user's text reaches the page only through textContent.
const COLOURS = ["#0072B2", "#D55E00", "#009E73", "#E69F00", "#CC79A7", "#56B4E9", "#222222", "#999999"];
const [DOWN, UP, GREY] = [COLOURS[0], COLOURS[1], COLOURS[7]];
const [WIDTH, HEIGHT] = [400, 290]; // of a plot, in its own units
const MARGIN = { left: 48, right: 14, top: 14, bottom: 46 };
const REACH = 12; // how near a dot the pointer must be
const NAMED_SAMPLES = 30; // more names would hide the map
const LISTS = {
  significant: "Discoveries",
  robust_significant: "Robust discoveries",
  standard_significant: "Standard discoveries",
  ceo_significant: "CEO discoveries",
  one_group_only: "Seen in one group only",
};

const comma = (count) => count.toLocaleString("en");
const short = (text, most) => (text.length > most ? `${text.slice(0, most - 1)}…` : text);
const colourOf = (code) => COLOURS[code % COLOURS.length];

function rounded(value, digits) {
  if (Number.isNaN(value)) return "";
  return value && Math.abs(value) < 1e-3 ? value.toExponential(digits - 1) : String(Number(value.toPrecision(digits)));
}

function html(tag, properties = {}, ...children) {
  const node = Object.assign(document.createElement(tag), properties);
  node.append(...children);
  return node;
}

function svg(tag, attributes, ...children) {
  const node = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
  node.append(...children);
  return node;
}

function choice(options) {
  return html("select", {}, ...options.map(([value, text]) => html("option", { value }, text)));
}

function key(text, colour) {
  const dot = html("span", {}, "● ");
  dot.style.color = colour;
  return html("span", { className: "key" }, dot, text);
}

function decoded(text, Kind = Uint8Array) {
  const letters = atob(text);
  const bytes = new Uint8Array(letters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = letters.charCodeAt(i);
  return new Kind(bytes.buffer);
}

async function unpacked(text) {
  const stream = new Blob([decoded(text)]).stream().pipeThrough(new DecompressionStream("gzip"));
  const data = await new Response(stream).json();
  for (const name of ["p", "q", "effect"]) data[name] &&= decoded(data[name], Float64Array);
  for (const name in data.lists) data.lists[name] = decoded(data.lists[name]);
  data.values &&= decoded(data.values, Float32Array);
  data.slots = new Map(Array.from(decoded(data.drawn ?? "", Int32Array), (row, slot) => [row, slot]));
  data.nameOf = (row) => (data.names ?? data.ids)[row];
  return data;
}

// A function from values to places, with round ticks.
function scale(values, from, to) {
  let [low, high] = [Infinity, -Infinity];
  for (const value of values) {
    if (Number.isFinite(value)) [low, high] = [Math.min(low, value), Math.max(high, value)];
  }
  if (low > high) [low, high] = [0, 0];
  const room = (high - low) * 0.08 || 0.5;
  [low, high] = [low - room, high + room];
  const power = 10 ** Math.floor(Math.log10((high - low) / 6));
  const step = power * [1, 2, 5, 10].find((each) => (high - low) / (each * power) <= 6);
  const place = (value) => from + ((Math.min(Math.max(value, low), high) - low) / (high - low)) * (to - from);
  place.ticks = [];
  for (let i = Math.ceil(low / step); i * step <= high; i++) place.ticks.push([i * step, rounded(i * step, 6)]);
  return place;
}

// Empty axes. `groups` are names that stand at 0, 1, 2 and so on.
function axes(xs, ys, xLabel, yLabel, groups = []) {
  const [right, bottom] = [WIDTH - MARGIN.right, HEIGHT - MARGIN.bottom];
  const x = scale(groups.length ? [-0.3, groups.length - 0.7] : xs, MARGIN.left, right);
  const y = scale(ys, bottom, MARGIN.top);
  const text = (words, attributes) => svg("text", { "text-anchor": "middle", ...attributes }, words);
  const ticks = groups.length ? groups.map((name, i) => [i, short(name, Math.max(3, 48 / groups.length))]) : x.ticks;
  const node = svg(
    "svg",
    { viewBox: `0 0 ${WIDTH} ${HEIGHT}` },
    svg("path", { d: `M${MARGIN.left} ${MARGIN.top}V${bottom}H${right}`, fill: "none", stroke: "#222" }),
    ...ticks.map(([at, words]) => text(words, { x: x(at), y: bottom + 16 })),
    ...y.ticks.map(([at, words]) => text(words, { x: MARGIN.left - 5, y: y(at) + 4, "text-anchor": "end" })),
    text(short(xLabel, 60), { x: WIDTH / 2, y: HEIGHT - 8 }),
    text(yLabel, { transform: `translate(12 ${bottom / 2}) rotate(-90)` }),
  );
  return { node, x, y };
}

function dot(x, y, colour, title) {
  return svg("circle", { cx: x, cy: y, r: 4.5, fill: colour, "fill-opacity": 0.85 }, svg("title", {}, title));
}

function valuesOf(data, row) {
  const start = data.slots.get(row) * data.samples?.length;
  return data.slots.has(row) ? Array.from(data.values.subarray(start, start + data.samples.length)) : null;
}

function whyUntested(data, row) {
  if (!data.samples) return "the table has no p-value for it";
  if (data.kind === "counts") return "too few reads, or not a gene";
  const values = valuesOf(data, row) ?? [];
  if (values.length && !values.some(Number.isNaN)) return "it does not vary";
  const seen = (code) => values.filter((value, i) => data.groups[i] === code && !Number.isNaN(value)).length;
  const counts = values.length ? data.levels.map((level, code) => `${level}: ${seen(code)}`).join(", ") : "";
  return (data.lists.one_group_only?.[row] ? "seen in one group only" : "too few values") + (counts && ` (${counts})`);
}

function drawRow(data, row, figure) {
  const values = valuesOf(data, row);
  const result = Number.isNaN(data.p[row]) ? `not tested: ${whyUntested(data, row)}` : `q = ${rounded(data.q[row], 2)}`;
  const caption = html("figcaption", {}, html("b", {}, data.nameOf(row)), `, ${result}. `);
  figure.replaceChildren(caption);
  if (!values) {
    if (!Number.isNaN(data.p[row])) caption.append("The page has no room for its values; they are in values.csv.");
    return;
  }
  const { node, x, y } = axes(data.x, values, data.xLabel, data.yLabel, data.ticks);
  const seen = (i) => !Number.isNaN(values[i]);
  for (const pair of data.pairs) {
    const points = pair.filter(seen).map((i) => `${x(data.x[i])},${y(values[i])}`);
    node.append(svg("polyline", { points: points.join(" "), fill: "none", stroke: "#bbb" }));
  }
  data.samples.forEach((name, i) => {
    if (seen(i)) node.append(dot(x(data.x[i]), y(values[i]), colourOf(data.groups[i]), `${name}: ${rounded(values[i], 7)}`));
  });
  if (!data.ticks.length) caption.append(...data.levels.map((level, code) => key(level, colourOf(code))));
  if (values.some(Number.isNaN)) caption.append(`${values.filter(Number.isNaN).length} missing.`);
  figure.prepend(node);
}

// Returns a function that draws some rows and rings one. The dots are on a canvas, as they may be 100,000.
function volcano(data, figure, choose) {
  const heights = data.p.map((p) => -Math.log10(Math.max(p, 1e-300)));
  const { node, x, y } = axes(data.effect, heights, data.effectLabel, "strength of evidence, −log10 p");
  const [across, up] = [data.effect.map(x), heights.map(y)];
  const canvas = html("canvas", { width: 2 * WIDTH, height: 2 * HEIGHT, tabIndex: 0 });
  canvas.setAttribute("aria-label", "Volcano plot. The arrow keys move from dot to dot.");
  const ring = svg("circle", { r: 6, fill: "none", stroke: "#222", "stroke-width": 1.5 });
  const tip = html("span", { className: "tip", hidden: true });
  const keys = [key("discovery, down", DOWN), key("discovery, up", UP), key("other", GREY)];
  node.append(ring);
  figure.append(node, canvas, tip, html("figcaption", {}, ...keys));
  let [dots, chosen] = [[], -1];
  const faint = canvas.cloneNode(); // all the dots, to stand behind a selection
  const behind = Object.assign(faint.getContext("2d"), { fillStyle: "#ececec" });
  for (let row = 0; row < data.ids.length && !Number.isNaN(data.p[row]); row++) {
    behind.fillRect(2 * across[row] - 2, 2 * up[row] - 2, 4, 4);
  }

  function nearest(event) {
    const unit = WIDTH / canvas.clientWidth;
    let [best, least] = [-1, REACH ** 2];
    for (const row of dots) {
      const distance = (across[row] - event.offsetX * unit) ** 2 + (up[row] - event.offsetY * unit) ** 2;
      if (distance < least) [best, least] = [row, distance];
    }
    return best;
  }
  function name(row) {
    tip.hidden = row < 0;
    if (row < 0) return;
    const [share, top] = [(100 * across[row]) / WIDTH, (up[row] * canvas.clientWidth) / WIDTH];
    tip.textContent = data.nameOf(row);
    tip.style.cssText = `top: ${top + 8}px; ${share < 50 ? `left: ${share}` : `right: ${100 - share}`}%`;
  }
  function pick(row) {
    name(row);
    if (row >= 0) choose(row);
  }
  canvas.onpointermove = (event) => name(nearest(event));
  canvas.onpointerleave = canvas.onblur = () => name(-1);
  canvas.onclick = (event) => pick(nearest(event));
  canvas.onkeydown = (event) => {
    const step = { ArrowRight: 1, ArrowDown: 1, ArrowLeft: -1, ArrowUp: -1 }[event.key];
    if (!step) return;
    event.preventDefault();
    pick(dots[Math.max(dots.indexOf(chosen) + step, 0)] ?? -1);
  };

  return {
    mark(row) {
      chosen = row;
      const drawn = !Number.isNaN(across[row] + up[row]);
      ring.setAttribute("cx", drawn ? across[row] : -20);
      ring.setAttribute("cy", drawn ? up[row] : -20);
    },
    show(rows) {
      dots = rows.filter((row) => !Number.isNaN(across[row] + up[row]));
      const pen = canvas.getContext("2d");
      const paint = (some, colour, size) => {
        pen.fillStyle = colour;
        for (const row of some) pen.fillRect(2 * across[row] - size / 2, 2 * up[row] - size / 2, size, size);
      };
      const [size, passed] = [dots.length < 200 ? 10 : 5, data.lists.significant];
      pen.clearRect(0, 0, canvas.width, canvas.height);
      if (rows.length < data.ids.length) pen.drawImage(faint, 0, 0);
      paint(dots.filter((row) => !passed[row]), `${GREY}b0`, size);
      paint(dots.filter((row) => passed[row] && data.effect[row] < 0), `${DOWN}b0`, size);
      paint(dots.filter((row) => passed[row] && data.effect[row] >= 0), `${UP}b0`, size);
    },
  };
}

// Returns a function from a query to its rows, exact matches first, and the words that matched nothing exactly.
function searcher(data) {
  const texts = data.ids.map((id, row) => `${id}\n${data.nameOf(row)}`.toLowerCase());
  const every = Array.from(texts.keys());
  const named = new Map();
  for (const row of every) {
    for (const name of texts[row].split("\n")) named.get(name)?.push(row) ?? named.set(name, [row]);
  }
  const holding = (part) => every.filter((row) => texts[row].includes(part));
  return (query) => {
    const whole = query.trim().toLowerCase();
    if (!whole) return { rows: every, absent: [] };
    const words = new Set(named.has(whole) ? [whole] : whole.split(/[\s,;]+/).filter(Boolean)); // names may have spaces
    const exact = [...words].flatMap((word) => named.get(word) ?? []);
    const partial = words.size > 5 ? [] : [...new Set([whole, ...words])].flatMap(holding); // a pasted list means just those
    return { rows: [...new Set([...exact, ...partial])], absent: [...words].filter((word) => !named.has(word)) };
  };
}

// Text that a spreadsheet would run as a formula gains a leading quote, as in results.csv.
function download(data, rows) {
  const text = (cell) => `"${cell.replace(/^([=@\t\r]|[+-].)/, "'$1").replaceAll('"', '""')}"`;
  const columns = { id: data.ids, name: data.names, effect: data.effect, pvalue: data.p, qvalue: data.q, ...data.lists };
  const used = Object.entries(columns).filter(([, column]) => column);
  const cell = (name, value) => {
    if (typeof value === "string") return text(value);
    return name in data.lists ? Boolean(value) : Number.isNaN(value) ? "" : value;
  };
  const lines = [used.map(([name]) => name), ...rows.map((row) => used.map(([name, column]) => cell(name, column[row])))];
  const href = URL.createObjectURL(new Blob(["\ufeff", lines.join("\n"), "\n"], { type: "text/csv" }));
  html("a", { href, download: "shown_rows.csv" }).click();
}

function explorer(data, home) {
  const [table, find] = [document.querySelector(".hits table"), searcher(data)];
  const search = html("input", { type: "search", placeholder: "One or several" });
  const list = choice([["", "All rows"], ...Object.entries(LISTS).filter(([name]) => name in data.lists)]);
  const direction = choice([["0", "Either"], ["1", "Up"], ["-1", "Down"]]);
  const fold = html("input", { type: "number", min: 1, step: "any", placeholder: "1" });
  const save = html("button", { className: "action" }, "Download these rows");
  const more = html("button", { className: "action" }, "Show more");
  const status = html("p", { className: "note", role: "status" });
  const [left, right] = ["volcano", "row"].map((id) => html("figure", { className: "plot", id }));
  const fields = [["Find by id or name", search], ["List", list]];
  const isLog = data.samples || /log/i.test(data.effectLabel);
  if (data.effect) fields.push(["Direction", direction], ...(isLog ? [["Least fold change", fold]] : []));
  const controls = html("div", { className: "controls" }, ...fields.map((field) => html("label", {}, ...field)), save);
  const plots = html("div", { className: "plots" }, ...(data.effect ? [left] : []), ...(data.samples ? [right] : []));
  home.append(plots, controls, status);
  table.parentNode.after(more);

  const step = data.top || 20;
  let [rows, limit, chosen, sorting] = [[], step, 0, null];
  const cloud = data.effect && volcano(data, left, (row) => choose(row, true));
  const yes = (name) => (row) => (data.lists[name][row] ? "yes" : "no");
  const columns = [
    { head: "name", value: data.nameOf },
    data.effect && { head: "effect", value: (row) => data.effect[row], digits: 3 },
    { head: "p", value: (row) => data.p[row], digits: 2 },
    { head: "q", value: (row) => data.q[row], digits: 2 },
    { head: "discovery", value: yes("significant") },
    data.lists.robust_significant && { head: "robust", value: yes("robust_significant") },
  ].filter(Boolean);

  function line(row) {
    const name = html("td", {}, html("button", {}, data.nameOf(row)));
    if (data.nameOf(row) !== data.ids[row]) name.append(html("small", {}, data.ids[row]));
    const cells = Number.isNaN(data.p[row])
      ? [html("td", { colSpan: columns.length - 1 }, `Not tested: ${whyUntested(data, row)}`)]
      : columns.slice(1).map(({ head, value, digits }) => html("td", { className: head }, digits ? rounded(value(row), digits) : value(row)));
    const onclick = () => {
      choose(row);
      right.scrollIntoView({ block: "nearest" });
    };
    return html("tr", { onclick, row }, name, ...cells);
  }
  function fill() {
    const shown = rows.slice(0, limit);
    table.tBodies[0].replaceChildren(...(shown.includes(chosen) || !rows.includes(chosen) ? shown : [chosen, ...shown]).map(line));
    more.hidden = rows.length <= limit;
  }
  function choose(row, refill = false) {
    chosen = row;
    if (refill) fill();
    for (const each of table.tBodies[0].rows) each.ariaCurrent = each.row === row ? "true" : null;
    cloud?.mark(row);
    if (data.samples) drawRow(data, row, right);
  }
  function update() {
    const found = find(search.value);
    const [sign, least] = [Number(direction.value), Math.log2(Math.max(Number(fold.value), 1))];
    rows = found.rows.filter(
      (row) =>
        (!list.value || data.lists[list.value][row]) &&
        (!sign || sign * data.effect[row] > 0) &&
        (!least || Math.abs(data.effect[row]) >= least),
    );
    if (sorting) rows.sort(sorting);
    const cut = data.total > data.ids.length;
    status.textContent = [
      `${comma(rows.length)} of ${comma(data.total)} rows.`,
      found.absent.length ? `No row${cut ? " on this page" : ""} is named exactly ${short(found.absent.join(", "), 200)}.` : "",
      cut ? `The page holds only the ${comma(data.ids.length)} with the smallest p-values; results.csv has all.` : "",
      least ? "The false discovery rate does not cover this filter; for that, rerun with --min-fold." : "",
    ].join(" ");
    limit = step;
    cloud?.show(rows);
    choose(rows[0] ?? chosen, true);
  }

  const words = new Intl.Collator("en", { numeric: true }).compare;
  const heads = columns.map(({ head, value, digits }) => {
    const cell = html("th", { className: head }, html("button", { title: "Sort by this column" }, head));
    cell.firstChild.onclick = () => {
      const sign = cell.ariaSort === "ascending" ? -1 : 1;
      for (const other of heads) other.ariaSort = null;
      cell.ariaSort = sign > 0 ? "ascending" : "descending";
      const last = (row) => Number.isNaN(value(row));
      sorting = (a, b) => last(a) - last(b) || sign * (digits ? value(a) - value(b) : words(value(a), value(b)));
      update();
    };
    return cell;
  });
  table.tHead.rows[0].replaceChildren(...heads);
  controls.oninput = update;
  search.oninput = () => {
    sorting = null; // so that an exact match comes first
    for (const head of heads) head.ariaSort = null;
  };
  save.onclick = () => download(data, rows);
  more.onclick = () => {
    limit *= 5;
    choose(chosen, true);
  };
  update();
}

function sampleMap(data, home) {
  const colourBy = choice(Object.keys(data.sheet).map((name) => [name, name]));
  const figure = html("figure", { className: "plot" });
  const [first, second] = data.shares.map((share) => `${Math.round(100 * share)}%`);
  colourBy.value = data.shown[0];
  colourBy.oninput = () => {
    const [xs, ys] = [0, 1].map((axis) => data.places.map((place) => place[axis]));
    const { node, x, y } = axes(xs, ys, `main pattern, ${first} of the variation`, `second pattern, ${second}`);
    const cells = data.sheet[colourBy.value];
    const levels = [...new Set(cells)].sort(new Intl.Collator("en", { numeric: true }).compare);
    const graded = levels.length > COLOURS.length; // from dark blue to yellow, in sorted order
    const colour = (level) => {
      const share = levels.indexOf(level) / (levels.length - 1);
      if (graded) return `hsl(${250 - 200 * share} 70% ${25 + 25 * share}%)`;
      return colourOf(data.levels.includes(level) ? data.levels.indexOf(level) : levels.indexOf(level));
    };
    const taken = [];
    data.samples.forEach((name, i) => {
      const [a, b] = [x(xs[i]), y(ys[i])];
      node.append(dot(a, b, colour(cells[i]), `${name}: ${cells[i]}`));
      if (data.samples.length > NAMED_SAMPLES) return;
      const [text, side] = [short(name, 16), a < WIDTH / 2 ? 1 : -1];
      const middle = a + side * (7 + 3 * text.length);
      const free = (at) => taken.every(([c, d, size]) => Math.abs(at - d) > 9 || Math.abs(middle - c) > 3 * (size + text.length));
      const level = [0, -10, 10, -20, 20, -30, 30].map((shift) => b + shift).find(free) ?? b;
      taken.push([middle, level, text.length]);
      if (level !== b) node.append(svg("path", { d: `M${a} ${b}L${a + side * 7} ${level}`, stroke: "#999" }));
      node.append(svg("text", { x: a + side * 7, y: level + 3, "font-size": 9, "text-anchor": side > 0 ? "start" : "end" }, text));
    });
    const named = graded ? [levels[0], levels[levels.length >> 1], levels.at(-1)] : levels;
    figure.replaceChildren(node, html("figcaption", {}, ...named.map((level) => key(level || "blank", colour(level)))));
  };
  home.append(html("div", { className: "controls" }, html("label", {}, "Colour by", colourBy)), figure);
  colourBy.oninput();
}

for (const quote of document.querySelectorAll("blockquote")) {
  const button = html("button", { className: "action" }, "Copy");
  button.onclick = async () => {
    getSelection().selectAllChildren(quote);
    const copied = await navigator.clipboard?.writeText(quote.textContent).then(() => true, () => false);
    button.textContent = copied ? "Copied" : "Selected: press Ctrl+C";
  };
  quote.after(button);
}

const packed = document.getElementById("data");
if (packed) {
  unpacked(packed.content.textContent).then((data) => {
    explorer(data, document.getElementById("explorer"));
    if (data.samples) sampleMap(data, document.getElementById("map"));
    document.body.classList.add("scripted");
  });
}
