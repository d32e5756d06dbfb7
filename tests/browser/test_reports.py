import csv

from salmon_calc.cli import main

from .checks import printed_pages, serious_faults, sideways_scroll

LABELS = ["<img src=x onerror=alert(1)>", r"$\frac{a$ {b}", "**bold** [x](y) 鮭"]


def test_a_report_stands_alone_and_its_labels_stay_text(page, tmp_path, capfd):
    data, report = tmp_path / "it's {$mine}.csv", tmp_path / "report.html"
    with data.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerow(["origin", "arm", "released", "adults"])
        csv.writer(file).writerows(
            [x, arm, 900, n] for x in LABELS for arm, n in (("T", 18), ("C", 9))
        )
    assert main(["transport", str(data), "--by", "origin", "--report", str(report)]) == 0
    assert capfd.readouterr().err == f"Wrote {report}\n"
    page.goto(report.as_uri())
    assert page.locator("td:first-child").all_inner_texts() == LABELS
    assert page.locator("td:nth-child(2)").all_inner_texts() == ["2.0000"] * 3
    assert page.locator("img").evaluate("image => image.naturalWidth") > 0
    text = page.inner_text("body")
    assert data.name in text and "salmon_calc 0" in text
    assert "answers." not in text and str(tmp_path) not in text
    assert printed_pages(page, "A4") <= 2
    assert serious_faults(page, "main") == [] and sideways_scroll(page) == 0
