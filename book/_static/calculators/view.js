// Elements, tables and number formats. Text always goes in as text, never as markup.
{
  const SVG_TAGS = new Set(["svg", "g", "path", "line", "circle", "text"]);

  function element(tag, attributes = {}, ...children) {
    const node = SVG_TAGS.has(tag)
      ? document.createElementNS("http://www.w3.org/2000/svg", tag)
      : document.createElement(tag);
    for (const [name, value] of Object.entries(attributes)) node.setAttribute(name, value);
    node.append(...children);
    return node;
  }

  const names = (node) => node.getAttributeNames?.().join();

  /** Make `box` show `nodes`, changing only what differs, so that little is laid out again. */
  function patch(box, ...nodes) {
    nodes.forEach((node, i) => {
      const old = box.childNodes[i];
      if (!old) box.append(node);
      else if (old.nodeName !== node.nodeName || names(old) !== names(node)) old.replaceWith(node);
      else if (node.nodeType === Node.TEXT_NODE) {
        if (old.data !== node.data) old.data = node.data;
      } else if (!old.isEqualNode(node)) {
        for (const { name, value } of node.attributes) {
          if (old.getAttribute(name) !== value) old.setAttribute(name, value);
        }
        patch(old, ...node.childNodes);
      }
    });
    while (box.childNodes.length > nodes.length) box.lastChild.remove();
  }

  const formats = new Map();

  /** With thousands separators, and halves rounded up as the sources print them. */
  function fixed(value, digits = 0) {
    if (!formats.has(digits)) {
      const options = { minimumFractionDigits: digits, maximumFractionDigits: digits };
      formats.set(digits, new Intl.NumberFormat("en-US", options));
    }
    return formats.get(digits).format(Number(value.toPrecision(13)));
  }

  function figures(value, digits = 4) {
    if (value === 0 || !Number.isFinite(value)) return fixed(value);
    const decimals = digits - 1 - Math.floor(Math.log10(Math.abs(value)));
    return decimals > 12 ? value.toExponential(digits - 1) : fixed(value, Math.max(decimals, 0));
  }

  /** Each row starts with its heading. */
  function table(caption, rows, headings) {
    const line = ([first, ...rest]) =>
      element(
        "tr",
        {},
        element("th", { scope: "row" }, first),
        ...rest.map((text) => element("td", {}, text)),
      );
    const head = headings?.map((text) => element("th", { scope: "col" }, text));
    return element(
      "table",
      {},
      element("caption", {}, caption),
      head ? element("thead", {}, element("tr", {}, ...head)) : "",
      element("tbody", {}, ...rows.map(line)),
    );
  }

  const notes = (sentences) => sentences.map((text) => element("p", { class: "calc-note" }, text));

  Salmon.view = { element, patch, fixed, figures, table, notes };
}
