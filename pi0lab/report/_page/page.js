// Search and sort the table of hits. Without this script the page shows the first rows.
for (const box of document.querySelectorAll(".hits")) {
  const rows = JSON.parse(box.dataset.rows);
  const body = box.querySelector("tbody");
  const heads = [...box.querySelectorAll("th")];
  const step = body.rows.length;
  if (!step) continue;
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const search = make("input", { type: "search", placeholder: "Search by id or name", ariaLabel: "Search the hits" });
  const count = make("span", { className: "note", ariaLive: "polite" });
  const more = make("button", { textContent: "Show more" });
  const controls = make("p", { className: "controls" });
  controls.append(search, count);
  box.before(controls);
  box.after(more);

  const textColumns = heads.findIndex((head, column) => column && ["effect", "p"].includes(head.textContent));
  let limit = step;
  function draw() {
    const wanted = search.value.trim().toLowerCase();
    const found = rows.filter(row => row.slice(0, textColumns).some(cell => cell.toLowerCase().includes(wanted)));
    body.replaceChildren();
    for (const row of found.slice(0, limit)) {
      body.insertRow().append(...row.map(cell => make("td", { textContent: cell })));
    }
    count.textContent = `${Math.min(limit, found.length)} of ${found.length.toLocaleString("en")}`;
    more.hidden = found.length <= limit;
  }
  heads.forEach((head, column) => {
    const button = make("button", { textContent: head.textContent, title: "Sort by this column" });
    head.replaceChildren(button);
    const numeric = column >= textColumns && column < heads.length - 1;
    const value = cell => Number(cell.replace("inf", "Infinity"));
    const order = new Intl.Collator("en", { numeric: true }).compare;
    button.onclick = () => {
      const sign = head.ariaSort === "ascending" ? -1 : 1;
      heads.forEach(other => (other.ariaSort = null));
      head.ariaSort = sign > 0 ? "ascending" : "descending";
      rows.sort(({ [column]: a }, { [column]: b }) =>
        !a || !b ? !a - !b : sign * (numeric ? value(a) - value(b) : order(a, b)));
      draw();
    };
  });
  search.oninput = () => ((limit = step), draw());
  more.onclick = () => ((limit *= 5), draw());
  draw();
}
