"""What the tests of pages, calculators and reports share."""

import re

from axe_playwright_python.sync_playwright import Axe

PHONE = {"width": 360, "height": 740}


def sideways_scroll(page):
    """How many pixels too wide the page, or anything in it that cannot scroll, is on a phone."""
    page.set_viewport_size(PHONE)
    return page.evaluate(
        """async () => {
          await new Promise(done => requestAnimationFrame(() => requestAnimationFrame(done)));
          const boxes = [document.documentElement, ...document.querySelectorAll('article')];
          return Math.max(...boxes.map(box => box.scrollWidth - box.clientWidth));
        }"""
    )


def serious_faults(page, within="article"):
    """axe-core's serious and critical findings, in the light theme and then the dark."""
    page.add_style_tag(content="* { transition: none !important; }")
    found = []
    for theme, options in (("light", {}), ("dark", {"runOnly": ["color-contrast"]})):
        page.evaluate("theme => { document.documentElement.dataset.theme = theme; }", theme)
        context = {"include": [within], "exclude": ["mjx-container"]}
        result = Axe().run(
            page, context, {"resultTypes": ["violations"], "preload": False, **options}
        )
        found += [
            f"{theme} {fault['id']}: {node['html'][:120]}"
            for fault in result.response["violations"]
            if fault["impact"] in ("serious", "critical")
            for node in fault["nodes"][:3]
        ]
    return found


def printed_pages(page, paper):
    return len(re.findall(rb"/Type\s*/Page\b", page.pdf(format=paper)))
