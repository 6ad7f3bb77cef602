"""The page that the benchmark writes."""

from xml.etree import ElementTree

from tests.bench import chart, document, readme
from tests.bench.report import Report

ORDER = ("first", "second")


def report_of(measured):
    report = Report()
    report.at_most("Work", measured, 36, "bytes")
    return report


def test_a_run_replaces_only_its_own_section(tmp_path):
    page = tmp_path / "benchmarks.md"
    document.update(page, ORDER, "second", "Second", report_of(40))
    document.update(page, ORDER, "first", "First", report_of(50))
    document.update(page, ORDER, "first", "First", report_of(36))
    rows = [line for line in page.read_text().splitlines() if line.startswith(("| Work | ", "| ["))]
    assert [row for row in rows if "Measured" not in row] == [
        "| [First](#first) | `first` |",
        "| [Second](#second) | `second` |",
        "| Work | 36 bytes |",
        "| Work | 40 bytes |",
    ]


def test_an_unpublished_figure_stands_only_among_the_verdicts():
    report = Report()
    with report.unpublished():
        report.at_most("Hidden", 1, 2)
    report.at_most("Shown", 1, 2)
    assert "Hidden" not in report.markdown() and "Shown" in report.markdown()
    assert "| Hidden | 1 | at most 2 | met |" in report.verdicts()


def test_rounding_does_not_hide_a_miss():
    assert "| 36.004 bytes | at most 36 | MISSED |" in report_of(36.004).verdicts()


def test_charts_are_saved_beside_the_page_as_well_formed_svg(tmp_path):
    report = Report()
    report.chart("bars", "Bars", chart.bars("a < b", "bytes", ["x & y"], {"tool": [5]}))
    report.chart("lines", "Lines", chart.log_log_lines("a < b", "x", "y", {"tool": [(1, 1)]}))
    document.update(tmp_path / "benchmarks.md", ORDER, "first", "First", report)
    for name in ("bars", "lines"):
        assert f"(charts/{name}.svg)" in (tmp_path / "benchmarks.md").read_text()
        assert ElementTree.parse(tmp_path / "charts" / f"{name}.svg").getroot()[0].text == "a < b"


def test_a_mean_has_its_median_beside_it():
    report = Report()
    report.averages({"Gain": [1.0, 1.0, 27.0]})
    assert report.markdown().endswith("| Gain | 3 | 3.00 | 1.00 |")


def test_the_readme_has_the_figures_of_the_page():
    text = readme.README.read_text()
    assert text == readme.in_line_with(readme.PAGE.read_text(), text), (
        "run `python3 -m tests.bench.readme`"
    )
    assert readme.CHART.read_text() == readme.standing(readme.PAGE.read_text())


def test_a_figure_that_is_out_of_line_is_put_right():
    text = readme.README.read_text()
    stale = text.replace("away | ", "away | 99").replace("Word files | ", "Word files | 99")
    assert stale != text == readme.in_line_with(readme.PAGE.read_text(), stale)
