"""What the tests of pages, calculators and reports share."""

import re

from axe_playwright_python.sync_playwright import Axe

PHONE = {"width": 360, "height": 740}

# axe takes time for every element. So drop MathJax's glyphs, which are not ours, and keep only the
# first of each kind of generated element, since the rest are styled alike.
THIN_OUT = """() => {
  const all = selector => document.querySelectorAll(selector);
  for (const node of all('mjx-math, mjx-assistive-mml, .bd-sidebar-primary')) node.remove();
  const seen = new Map();
  const repeated = '.highlight span, .math, .sig > :not(a), dl.py p, .shown tr:nth-child(n+2)';
  for (const node of all(repeated)) {
    const kind = [node, ...node.querySelectorAll('*')].map(part => part.tagName + part.className)
      + node.closest('.cell_input, .solution, .sig, .shown')?.className;
    seen.set(kind, (seen.get(kind) ?? 0) + 1);
    if (seen.get(kind) > 1) node.remove();
  }
}"""


def sideways_scroll(page):
    """How many pixels too wide the page, or anything in it that cannot scroll, is on a phone."""
    before = page.viewport_size
    page.set_viewport_size(PHONE)
    excess = page.evaluate(
        """async () => {
          await new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)));
          const boxes = [document.documentElement, ...document.querySelectorAll('article')];
          return Math.max(...boxes.map(box => box.scrollWidth - box.clientWidth));
        }"""
    )
    page.set_viewport_size(before)
    return excess


def serious_faults(page, within="article"):
    """axe-core's serious and critical findings, in the light theme and then the dark."""
    page.add_style_tag(content="* { transition: none !important; animation: none !important; }")
    page.evaluate(THIN_OUT)
    page.evaluate(Axe().axe_script)
    found = []
    for theme, options in (("light", {}), ("dark", {"runOnly": ["color-contrast"]})):
        page.evaluate("theme => { document.documentElement.dataset.theme = theme; }", theme)
        violations = page.evaluate(
            "async ([within, options]) => (await axe.run(within, options)).violations",
            [within, {"resultTypes": ["violations"], "preload": False, **options}],
        )
        found += [
            f"{theme} {fault['id']}: {node['html'][:120]}"
            for fault in violations
            if fault["impact"] in ("serious", "critical")
            for node in fault["nodes"][:3]
        ]
    return found


def printed_pages(page, paper):
    return len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper)))
