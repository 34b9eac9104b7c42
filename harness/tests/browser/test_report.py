"""The HTML report, used in a real browser. Build `conform`, then run this file.

CONFORM names the binary, if it is not target/debug/conform. MANY_FILES sets the size of the largest suite.
The tests run in Chromium, and then in Firefox if that is installed.
"""

import json
import os
import unittest
from collections.abc import Callable
from typing import cast

import firefox
import pages
from chromium import Chromium
from pages import AGREED, BOTH_WRONG, HERE, MANY, NEW, NEWER, OLD, SPEC, SPLIT
from tab import Tab

MANY_FILES = int(os.environ.get("MANY_FILES", 4_000))
MOST_ELEMENTS = 6_000

browser: Tab


def is_in_view(selector: str) -> bool:
    return cast(
        "bool",
        browser.evaluate(f"""{{
        const box = document.querySelector({json.dumps(selector)}).getBoundingClientRect();
        box.top >= -1 && box.top < innerHeight && box.left >= 0 && box.left < innerWidth / 2
    }}"""),
    )


def texts(selector: str) -> list[str]:
    return cast(
        "list[str]",
        browser.evaluate(f"[...document.querySelectorAll({json.dumps(selector)})].map(it => it.innerText.trim())"),
    )


def rows() -> list[str]:
    return cast(
        "list[str]",
        browser.evaluate(
            "[...document.querySelectorAll('tbody tr')].map(row => row.innerText.split(/\\s+/).join(' ').trim())"
        ),
    )


def unfold(name: str) -> None:
    browser.evaluate(f"document.querySelector('[aria-label=\"Contents of {name}\"]').click()")


def shown() -> list[str]:
    return cast("list[str]", browser.evaluate("[...document.querySelectorAll('.case .id')].map(id => id.innerText)"))


def text() -> str:
    return cast("str", browser.evaluate("document.body.innerText"))


def focused() -> str:
    return cast("str", browser.evaluate("document.activeElement.ariaLabel ?? document.activeElement.name"))


def choose(name: str, value: str) -> None:
    browser.evaluate(f"""{{
        const select = document.querySelector("[name={name}]");
        select.value = "{value}";
        select.dispatchEvent(new Event("input", {{bubbles: true}}));
    }}""")


class InEveryBrowser(unittest.TestCase):
    Browser: Callable[[], Tab]
    url: str
    files: str

    @classmethod
    def setUpClass(cls) -> None:
        global browser
        browser = cls.Browser()
        cls.addClassCleanup(browser.close)
        cls.url = pages.of_run("a", SPEC)
        cls.files = pages.of_files()

    def tearDown(self) -> None:
        self.assertEqual(browser.complaints(), [])

    def test_the_matrix_leads_to_the_spec_with_its_verdicts(self) -> None:
        browser.open(self.url)
        sections = "[...document.querySelectorAll('.section')].map(row => row.innerText.split(/\\s+/).join(' ').trim())"
        self.assertEqual(
            browser.evaluate(sections),
            ["Ebb 100% 2/2 50% 1/2 1 failed", "Flood 0% 0/1 1 failed 0% 0/1 1 failed"],
        )
        browser.click("Ebb")
        self.assertEqual(shown(), [AGREED, SPLIT, BOTH_WRONG])
        for expected in ["The water falls.", "ebb.falls · 2 cases, 1 failing", "✗ fail", "-north\n+south"]:
            self.assertIn(expected, text())

    def test_one_click_shows_exactly_the_disagreements(self) -> None:
        browser.open(self.url)
        browser.click("Implementations disagree")
        self.assertEqual(shown(), [SPLIT])
        browser.open(browser.evaluate("location.href"))
        self.assertEqual(shown(), [SPLIT])

    def test_filters_combine(self) -> None:
        browser.open(self.url)
        choose("verdict", "fail")
        self.assertEqual(shown(), [SPLIT, BOTH_WRONG])
        choose("phase", "eval")
        self.assertEqual(shown(), [SPLIT])
        choose("implementation", "./north")
        self.assertIn("No case matches", text())

    def test_search_reads_sources_and_prose(self) -> None:
        browser.open(self.url)
        browser.press("/")
        browser.type("BARNACLE")
        self.assertEqual(shown(), [BOTH_WRONG])
        browser.open(self.url + "#cases?search=water+falls")
        self.assertIn("In the spec's text: Ebb\n", text())

    def test_a_link_to_a_case_brings_it_into_view(self) -> None:
        browser.open(f"{self.url}#{BOTH_WRONG}", height=400)
        self.assertEqual(focused(), BOTH_WRONG)
        self.assertIn(browser.evaluate("document.activeElement.getBoundingClientRect().top | 0"), range(300))
        browser.open(f"{self.url}#gone%")
        self.assertIn("no such case", text())

    def test_the_keyboard_alone_reaches_a_disagreement_in_the_spec(self) -> None:
        browser.open(self.url)
        browser.press("/")
        for control in ["Verdict", "Phase", "Implementation", "disagree"]:
            browser.press("Tab")
            self.assertEqual(focused(), control)
        for key in [" ", "Tab", "Enter"]:
            browser.press(key)
        self.assertEqual(focused(), SPLIT)
        self.assertIn("The water falls.", text())

    def test_hostile_text_stays_text(self) -> None:
        url = pages.of_run("hostile", (HERE / "hostile.md").read_text())
        browser.open(url + "#hostile::table::loud")
        self.assertIsNone(browser.evaluate("window.ran"))
        active = "main :is(script, img, iframe, svg, [onclick], [onmouseover], [style]), .prose [id]"
        self.assertEqual(browser.evaluate(f"document.querySelectorAll('{active}').length"), 0)
        outward = "[...document.links].filter(a => a.getAttribute('href')[0] != '#').map(a => a.innerText)"
        self.assertEqual(browser.evaluate(outward), ["live"])
        self.assertIn('+</script><!--<script><img src=missing.png onerror="window.ran=1">\\u{1b}[31m\\u{202e}', text())

    def test_the_policy_stops_a_script_that_gets_in(self) -> None:
        browser.open(self.url)
        browser.evaluate("document.body.append(Object.assign(document.createElement('script'), {text: 'ran = 1'}))")
        self.assertIsNone(browser.evaluate("window.ran"))
        browser.open(self.url)

    def test_folders_unfold_down_to_a_file_and_its_source(self) -> None:
        browser.open(self.files)
        self.assertEqual(rows(), ["sums/ 100% 24/24 91.6% 22/24 2 failed", "texts/ 100% 24/24 100% 24/24"])
        unfold("sums/")
        unfold("a/")
        self.assertEqual(rows()[1:3], ["a/ 100% 12/12 83.3% 10/12 2 failed", "0.js 100% 2/2 0% 0/2 2 failed"])
        browser.click("0.js")
        self.assertEqual(shown(), ["sums/a/0::_top::default", "sums/a/0::_top::strict"])
        self.assertIn("// abacus", text())
        self.assertIn("--filter sums/a/0::_top::strict", text())
        self.assertEqual(browser.evaluate("document.querySelectorAll('.prose, .contents a').length"), 0)
        browser.open(self.files)
        browser.click("texts/")
        self.assertEqual(len(shown()), 24)

    def test_a_prelude_is_folded_but_for_the_line_of_a_diagnostic(self) -> None:
        browser.open(self.files + "#cases?search=abacus+default")
        self.assertIn("harness/assert.js\n▸ 2\n// mast", text())
        self.assertNotIn("// sail", text())
        browser.evaluate("document.querySelector('.prelude summary').click()")
        browser.settle()
        self.assertIn("// sail", text())

    def test_features_compare_implementations_on_positive_and_negative_cases(self) -> None:
        browser.open(self.files)
        browser.click("Features")
        self.assertEqual(rows(), ["carrypositive 100% 2/2 0% 0/2 2 failed", "carrynegative 100% 2/2 100% 2/2"])
        browser.click("2 failed")
        self.assertEqual(shown(), ["sums/a/0::_top::default", "sums/a/0::_top::strict"])

    def test_a_count_leads_to_those_cases_with_that_implementation_s_evidence(self) -> None:
        browser.open(pages.of_book())
        browser.click("2 failed", among="[data-implementation='./south'] a")
        self.assertEqual(shown(), [NEW, NEWER])
        self.assertIn("+SOUTH", text())
        self.assertNotIn("WEST", text())
        browser.back()
        browser.click("%", among="[data-implementation='./south'] a")
        self.assertEqual(shown(), [OLD, NEW, NEWER])
        browser.back()
        browser.click("%", among="[data-implementation='./north'] a")
        self.assertEqual(len(texts(".case.good")), 5)

    def test_new_failures_are_apart_from_known_ones(self) -> None:
        browser.open(pages.of_book())
        choose("verdict", "fail")
        self.assertEqual(shown(), [NEW, NEWER])
        browser.click("1 known failure")
        self.assertEqual(shown(), [OLD])

    def test_back_and_reload_keep_the_place_the_rows_and_the_theme(self) -> None:
        state = "[Math.round(scrollY), document.querySelector('main').innerText, getComputedStyle(document.body).color]"
        theme = (
            "{{ const it = document.querySelector('#theme'); it.value = '{}'; it.dispatchEvent(new Event('change')); }}"
        )
        browser.open(self.files, height=300)
        browser.evaluate(theme.format("dark"))
        self.addCleanup(browser.evaluate, theme.format(""))
        unfold("sums/")
        unfold("a/")
        browser.evaluate("document.querySelector('.document').scrollIntoView()")
        overview = browser.evaluate(state)
        self.assertGreater(overview[0], 200)
        browser.click("0.js")
        browser.evaluate("document.querySelector('.prelude summary').click()")
        browser.settle()
        browser.evaluate("scrollTo(0, 450)")
        result = browser.evaluate(state)
        browser.reload()
        self.assertEqual(browser.evaluate(state), result)
        browser.back()
        self.assertEqual(browser.evaluate(state), overview)
        browser.reload()
        self.assertEqual(browser.evaluate(state), overview)

    def test_search_finds_actual_output_and_a_line_of_a_file(self) -> None:
        browser.open(pages.of_book())
        for words, cases in {
            "+SOUTH new": [NEW, NEWER],
            "main.md:13": [NEW],
            "book/main.md:16:1:": [NEW],
            "ain.md:13": [],
            "source/main.sh:1": ["main::main::listed"],
        }.items():
            choose("search", words)
            self.assertEqual(shown(), cases, words)

    def test_names_and_code_stay_in_view_on_a_phone(self) -> None:
        browser.open(pages.of_book(), width=390)
        self.assertTrue(
            browser.evaluate("{ const it = document.querySelector('.matrix'); it.scrollWidth <= it.clientWidth }")
        )
        label = "getComputedStyle(document.querySelector('td:last-child'), '::before').content"
        self.assertRegex(browser.evaluate(label), "west|data-implementation")
        browser.open(pages.of_book() + "#main::main::listed", width=390)
        self.assertEqual(texts(".target .origin + .listing pre"), ["1", "true # kelp"])
        self.assertTrue(is_in_view(".target .origin + .listing pre:last-child"))
        self.assertLessEqual(browser.evaluate("document.documentElement.scrollWidth"), 390)

    def test_the_keyboard_copies_the_rerun_command(self) -> None:
        browser.open(f"{pages.of_book()}#{NEWER}")
        self.assertIn("run it again, in the folder that holds book/", text())
        for key in ["Tab", "Tab", "Tab", "Enter"]:
            browser.press(key)
        browser.evaluate(
            "new Promise(done => setInterval(() => document.activeElement.innerText != 'Copy' && done(), 5))"
        )
        self.assertEqual(texts(":focus"), ["Copied"])
        command = texts(".target .rerun")[0]
        browser.press("/")
        browser.paste()
        self.assertEqual(browser.evaluate("document.activeElement.value"), command)

    def test_what_was_not_read_and_the_problems_lead_to_their_lines(self) -> None:
        browser.open(pages.of_book())
        browser.click("Not read", among="summary")
        browser.click("`json`", among="#unread a")
        self.assertEqual(texts(".target"), ['{"plankton": 1}'])
        self.assertTrue(is_in_view(".target"))
        browser.click("warning: book/main.md", among=".notice a")
        self.assertIn("brine", texts(".target")[0])

    def test_what_has_no_case_is_counted_listed_and_marked(self) -> None:
        browser.open(pages.of_gaps())
        self.assertEqual(
            texts("#no-case summary"), ["With no case: 1 of 2 rules, 1 of 2 requirements, 1 of 2 alternatives"]
        )
        browser.click("With no case", among="summary")
        listed = [
            "gaps.md:13: rule: long",
            "gaps.md:14: requirement: It is never <b>long</b>.",
            "gaps.md:4: alternative: word = 'b'",
        ]
        self.assertEqual(texts("#no-case a"), listed)
        browser.click("requirement", among="#no-case a")
        self.assertIn("It is never", texts(".target")[0])
        self.assertEqual(texts(".no-case"), ["no case · word = 'b'", "no case · It is never <b>long</b>."])

    def test_links_to_a_name_with_a_space_and_to_a_custom_anchor_work(self) -> None:
        browser.open(f"{pages.of_book()}#{OLD}")
        browser.click("spaced")
        self.assertIn("book/my notes.md · 1 case", text())
        browser.back()
        browser.click("anchored")
        self.assertEqual(texts(".target"), ["Adding up"])
        self.assertTrue(is_in_view(".target"))

    def test_each_example_of_one_indented_block_has_its_own_verdict(self) -> None:
        browser.open(pages.of_falderal() + "#spec?document=chapter.md")
        self.assertEqual(texts(".good > figure pre"), ["5\n6", "| echo one\n= one"])
        self.assertEqual(texts(".bad > figure pre"), ["8\n9", "| echo two\n= three"])
        self.assertEqual(texts(".prose > pre"), ['-> Tests for functionality "Echo"'])
        self.assertEqual(texts(".prose > :last-child"), ["The end."])

    def test_the_rows_of_a_table_have_their_verdicts_below_it(self) -> None:
        table = "<!-- conform: eval -->\n| Code | Output |\n|-|-|\n| `echo a` | `a` |\n| `echo b` | `c` |\n\nThe end.\n"
        browser.open(pages.of_run("rows", table + "\n```toy check\n:\n```\n") + "#spec?document=rows.md")
        self.assertEqual(texts("table + .good + .bad + p"), ["The end."])

    def test_a_failure_of_a_file_marks_its_own_line_and_leads_to_others_like_it(self) -> None:
        browser.open(pages.of_test262())
        browser.click("Failures")
        self.assertEqual(
            texts(".causes li"),
            ["2 cases on ./engine: fail (rejected by parse): error[SyntaxError]: parse error (line …)"],
        )
        browser.click("a::_top::strict")
        self.assertEqual(texts(".listing mark"), ["let wrong;"])
        self.assertTrue(is_in_view(".listing mark"))
        self.assertTrue(
            browser.evaluate(
                "[...document.querySelectorAll('.listing')].every(it => it.scrollHeight <= it.clientHeight)"
            )
        )
        self.assertIn("(line 40)", text())
        self.assertNotIn("246", texts("main")[0])
        browser.click("2 cases fail in this way")
        self.assertEqual(shown(), ["a::_top::strict", "b::_top::strict"])

    def test_a_finding_shows_a_late_difference_in_a_space(self) -> None:
        browser.open(pages.of_findings())
        self.assertEqual(sorted(it[1:] for it in texts("del, ins")[:2]), ["end of it", "end of ·it"])


@unittest.skipUnless(firefox.program(), "Firefox is not installed")
class InFirefox(InEveryBrowser):
    Browser = firefox.Firefox


class InChromium(InEveryBrowser):
    """Here are also the tests that need Chromium's own protocol, and the slow ones."""

    Browser = Chromium

    def tearDown(self) -> None:
        super().tearDown()
        assert isinstance(browser, Chromium)
        self.assertEqual(len(browser.requests()), 1, "only the page is loaded")

    def test_it_fits_a_phone_and_follows_the_colour_scheme(self) -> None:
        assert isinstance(browser, Chromium)
        backgrounds = set()
        for view, scheme in [("", "light"), ("#cases", "dark"), (f"#{SPLIT}", "dark")]:
            browser.open(self.url + view, width=360, scheme=scheme)
            self.assertLessEqual(browser.evaluate("document.documentElement.scrollWidth"), 360)
            backgrounds.add(browser.evaluate("getComputedStyle(document.body).backgroundColor"))
        self.assertEqual(len(backgrounds), 2)

    def test_many_failing_files_keep_the_page_and_the_dom_small(self) -> None:
        url, last = pages.of_many_files(MANY_FILES), MANY_FILES - 1
        self.assertLess((pages.folder / "many-files.html").stat().st_size, 60e6 * MANY_FILES / 50_000)
        browser.open(url)
        unfold("area-0/")
        unfold("topic-0/")
        self.assertIn("99.js 100% 2/2 0% 0/2 2 failed", rows())
        for step in ["Features", "All cases", "Next"]:
            browser.click(step)
            self.assertLess(browser.evaluate("document.querySelectorAll('*').length"), MOST_ELEMENTS)
        browser.press("/")
        browser.type(f"bead{last}.")
        self.assertEqual([id.split("/")[-1] for id in shown()], [f"{last}::_top::default", f"{last}::_top::strict"])

    def test_ten_thousand_cases_keep_the_dom_small(self) -> None:
        last = f"big::s{MANY - 1}::c"
        urls = {
            "one list": pages.of_many("list", "- ```toy\n  x\n  ```\n" * MANY, lambda n: 3 * n + 1),
            "a document each, without text": pages.of_many("bare", "", lambda n: 1, lambda n: f"{n}.md"),
        }
        for shape, url in urls.items():
            with self.subTest(shape):
                browser.open(url)
                for step in ["Next", "All cases", "Implementations disagree", last]:
                    self.assertLess(browser.evaluate("document.querySelectorAll('*').length"), MOST_ELEMENTS)
                    browser.click(step)
                self.assertLess(browser.evaluate("document.querySelectorAll('*').length"), MOST_ELEMENTS)
                self.assertEqual(focused(), last)


if __name__ == "__main__":
    unittest.main(defaultTest=["InChromium", "InFirefox"])
