// Replaces Sphinx's query, which has no excerpts for pages on disk and does not count how often a word occurs.
// book/links.py writes PASSAGES: for each page, its sections' anchors, headings and texts.
"use strict";
{
  const HEADING = 10; // a word in a heading counts as this many in the text
  const MANUAL = 5; // the weight of a page that says how to do something
  const HOW_TO = /^docs\/(designs|from_r|glossary|inputs|methods|reports)$/;
  const MARGIN = 110; // characters of an excerpt on each side of the word
  const make = (tag, properties) => Object.assign(document.createElement(tag), properties);
  const escaped = (word) => word.replace(/[.*+?^${}()|[\]\\]/g, "\\$&");
  const starting = (words) => new RegExp(`(?<![\\p{L}\\d])(${words.map(escaped).join("|")})`, "giu");
  const stem = (word) => word.replace(/(?<=\p{L}{4})(ed|ing|es|s)$/iu, ""); // "paired" finds "pairs"
  const count = (text, pattern) => text.match(pattern)?.length ?? 0;

  // A page's score and best section. The score is 0 unless it has every word.
  const rate = (page, sections, words) => {
    const patterns = words.map((word) => starting([word]));
    const hits = (section, pattern) => HEADING * count(section.heading, pattern) + count(section.text, pattern);
    const score = (some) =>
      patterns.reduce((product, pattern) => product * some.reduce((sum, one) => sum + hits(one, pattern), 0), 1);
    const merit = (section) => score([section]) + patterns.filter((pattern) => hits(section, pattern)).length;
    const best = sections.toSorted((a, b) => merit(b) - merit(a))[0];
    return { page, title: sections[0]?.heading, best, score: Math.sqrt(score(sections)) * (HOW_TO.test(page) ? MANUAL : 1) };
  };

  const marked = (text, pattern) =>
    text.split(pattern).map((part, i) => (i % 2 ? make("span", { className: "highlighted", textContent: part }) : part));

  const excerpt = (text, pattern) => {
    const at = Math.max(text.search(pattern), 0);
    const start = at > MARGIN ? text.lastIndexOf(" ", at - MARGIN) + 1 : 0;
    const end = text.indexOf(" ", at + MARGIN);
    return (start ? "… " : "") + (end < 0 ? text.slice(start) : `${text.slice(start, end)} …`);
  };

  const item = ({ page, title, best }, words) => {
    const pattern = starting(words);
    const link = make("a", { href: `${page}.html?highlight=${encodeURIComponent(words.join(" "))}#${best.anchor}` });
    link.append(...marked(best.heading === title ? title : `${title} › ${best.heading}`, pattern));
    const context = make("p", { className: "context" });
    context.append(...marked(excerpt(best.text, pattern), pattern));
    const entry = make("li");
    entry.append(link, context);
    return entry;
  };

  Search.query = (query) => {
    const words = query.split(/[\s"]+/).filter(Boolean).map(stem);
    const isLast = (result) => result.page === "bibliography";
    const results = Object.entries(PASSAGES)
      .map(([page, sections]) => rate(page, sections, words))
      .filter((result) => words.length && result.score)
      .sort((a, b) => isLast(a) - isLast(b) || b.score - a.score);
    Search.output.append(...results.map((result) => item(result, words)));
    Search.stopPulse();
    Search.title.innerText = "Search results";
    Search.status.innerText = `Pages found: ${results.length}.`;
  };
}
