"""Try the live figure's script on small models whose answers are known."""

import base64
import shutil
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

import nbformat
import numpy as np
import pyomo.environ as pyo
import pytest

from chpbook import live
from chpbook.live import bundle
from chpbook.live.sphinx_figures import make_live
from chpbook.showing import display
from chplib.solvers import solve

pytestmark = pytest.mark.xdist_group("live")
HOSTILE = '</script><img src=x onerror="document.title=1"> $5 & $6'


@pytest.fixture(scope="module")
def folder(npm, root, tmp_path_factory):
    copy = tmp_path_factory.mktemp("live")
    without = shutil.ignore_patterns("node_modules")
    shutil.copytree(root / bundle.SOURCES, copy / bundle.SOURCES, ignore=without)
    assert bundle.prepare(copy) is None
    return bundle.scripts(copy)


@pytest.fixture
def page_of(folder, monkeypatch):
    def write(model, sliders, readouts=(), **options):
        shown = []
        monkeypatch.setattr(display, "display", lambda *data, **more: shown.append((data, more)))
        panel = live.Panel("Cost", [live.Series("cost", "ink", [model.cost + 1])])
        live.show("toy", model, sliders, [panel], readouts, "A toy.", "A bar", **options)
        [data], more = shown[0]
        picture = {"image/png": base64.b64encode(data["image/png"]).decode()}
        make_live(output := nbformat.from_dict({"data": picture, "metadata": more["metadata"]}))
        head = '<meta charset="utf-8"><link rel="stylesheet" href="live.css">'
        head += '<script defer src="live.js"></script>'
        (folder / "toy.html").write_text(head + output.data["text/html"], encoding="utf-8")
        return folder / "toy.html"

    return write


@pytest.fixture
def boiler(page_of):
    """A boiler of 100 kW burns gas at 4 cents, so heat costs 400 / efficiency cents a kWh."""
    m = live.parameters(need=50, efficiency=80, refund=0)
    m.heat, m.returned = pyo.Var(bounds=(0, 100)), pyo.Var(bounds=(0, None))
    m.balance = pyo.Constraint(expr=m.heat >= m.need)
    m.cost = pyo.Objective(expr=400 * m.heat / m.efficiency - m.refund * m.returned)
    m.dual = pyo.Suffix(direction=pyo.Suffix.IMPORT)
    sliders = [
        live.Slider(m.need, "Load", "kW", 0, np.int64(200), 10),
        live.Slider(m.efficiency, HOSTILE, "%", 0, 100, 5),
        live.Slider(m.refund, "Refund", "cents", 0, 1, 1),
    ]
    return page_of(m, sliders, [live.Readout("Price of heat", m.balance, "cents", 2)])


def coloured_pixels(page):
    return page.evaluate("""() => {
        const canvas = document.querySelector("canvas");
        const {data} = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height);
        return data.filter((alpha, i) => i % 4 == 3 && alpha == 255).length;
    }""")


@pytest.mark.parametrize(
    ("setting", "state", "words"),
    [
        ({"need": 110}, "infeasible", "Infeasible"),
        ({"efficiency": 0}, "undefined", "division by zero"),
        ({"refund": 1}, "unbounded", "Unbounded"),
    ],
)
def test_a_setting_without_an_answer_shows_none(boiler, visit, slide, setting, state, words):
    page = visit(boiler)
    assert slide(page) == ("optimal", pytest.approx(250))
    assert page.inner_text("dd") == "5.00 cents"
    with_bar = coloured_pixels(page)
    assert slide(page, **setting) == (state, None)
    assert words in page.inner_text(".live-status")
    assert page.inner_text("dd") == "–"
    assert coloured_pixels(page) < with_bar / 10
    page.click("text=Reset")
    assert slide(page) == ("optimal", pytest.approx(250))


def test_the_keyboard_moves_a_slider_and_the_address_keeps_it(boiler, visit, slide):
    page = visit(boiler, query="?other=1")
    for key in ["Tab", "ArrowRight", "ArrowRight", "Tab", "End"]:
        page.keyboard.press(key)
    assert slide(page) == ("optimal", pytest.approx(280))
    assert page.url.endswith("?other=1&toy.need=70&toy.efficiency=100#live-toy")
    assert page.get_by_role("slider", name="Load").get_attribute("aria-valuetext") == "70 kW"
    page.reload()
    assert slide(page) == ("optimal", pytest.approx(280))
    page.get_by_role("button", name="Reset").press("Enter")
    assert slide(page) == ("optimal", pytest.approx(250))
    assert page.url.endswith("?other=1#live-toy")


@pytest.mark.parametrize(("asked", "need"), [("x", 50), ("", 50), ("-5", 0), ("62", 60)])
def test_a_bad_address_gives_a_valid_setting(boiler, visit, slide, asked, need):
    page = visit(boiler, query=f"?toy.need={asked}")
    assert slide(page) == ("optimal", pytest.approx(5 * need))
    assert page.locator(".live-setting").first.inner_text() == f"{need} kW"


def test_going_back_restores_the_settings(boiler, visit, slide):
    page = visit(boiler)
    slide(page, need=20)
    page.evaluate("location.hash = 'elsewhere'")
    slide(page, need=90)
    page.go_back()
    page.wait_for_selector("[data-objective='100']")
    assert page.locator("input").first.input_value() == "20"


def test_a_swipe_that_scrolls_leaves_the_slider_alone(boiler, visit, slide):
    page = visit(boiler, has_touch=True)
    page.evaluate("document.body.style.padding = '400px 0 2000px'")
    slide(page)
    box, touch = page.locator("input").first.bounding_box(), page.context.new_cdp_session(page)
    x, y = box["x"] + 0.8 * box["width"], box["y"] + box["height"] / 2
    for step, kind in enumerate(["touchStart", *8 * ["touchMove"], "touchEnd"]):
        points = [] if kind == "touchEnd" else [{"x": x, "y": y - 20 * step}]
        touch.send("Input.dispatchTouchEvent", {"type": kind, "touchPoints": points})
    page.wait_for_function("scrollY > 0")
    assert slide(page) == ("optimal", pytest.approx(250))
    assert "toy.need" not in page.url


def test_a_figure_that_was_never_seen_prints_as_its_picture(boiler, visit):
    boiler.write_bytes(b"<body style='padding-top: 3000px'>" + boiler.read_bytes())
    page = visit(boiler)
    page.emulate_media(media="print")
    assert page.locator("[data-state=waiting] img").is_visible()
    assert not page.locator("canvas").is_visible()


def test_a_label_stays_text(boiler, visit, slide):
    page = visit(boiler)
    slide(page)
    assert HOSTILE in page.inner_text(".live-controls")
    assert page.title() == ""


def test_the_answer_is_the_last_settings_and_none_stands_in_between(boiler, visit, slide):
    page = visit(boiler)
    slide(page)
    between = page.eval_on_selector(
        "input",
        """input => [10, 90, 30].map(need => {
            input.value = need;
            input.dispatchEvent(new Event("input"));
            return input.closest("[data-live-model]").getAttribute("data-objective");
        })""",
    )
    assert between == [None] * 3
    assert slide(page) == ("optimal", pytest.approx(150))


def test_a_hard_setting_times_out_while_the_page_goes_on(page_of, visit, slide):
    """Splitting five markets evenly defeats branch and bound. With no weight it is trivial."""
    sizes = np.random.default_rng(0).integers(0, 100, (5, 40)).tolist()
    m = live.parameters(weight=0)
    m.x, m.miss = pyo.Var(range(40), within=pyo.Binary), pyo.Var(range(5), bounds=(0, None))

    @m.Constraint(range(5), [-1, 1])
    def split(m, i, side):
        excess = sum(size * m.x[j] for j, size in enumerate(sizes[i])) - sum(sizes[i]) // 2
        return side * m.weight * excess <= m.miss[i]

    m.cost = pyo.Objective(expr=sum(m.miss.values()))
    page = visit(page_of(m, [live.Slider(m.weight, "Weight", "", 0, 1, 1)], seconds=2))
    assert slide(page) == ("optimal", 0)
    page.locator("input").fill("1")
    assert page.get_attribute(".live", "data-state") == "solving"  # a blocked page cannot say so
    assert slide(page) == ("timeout", None)
    assert "out of time" in page.inner_text(".live-status")
    assert slide(page, weight=0) == ("optimal", 0)


def test_a_missing_solver_is_reported_and_tried_again(boiler, visit, slide):
    away = boiler.with_name("solver.js").rename(boiler.with_name("away.js"))
    try:
        page = visit(boiler)
        assert slide(page) == ("failed", None)
    finally:
        away.rename(boiler.with_name("solver.js"))
    assert slide(page, need=20) == ("optimal", pytest.approx(100))


def test_without_scripts_the_static_figure_shows(boiler, visit):
    assert visit(boiler, java_script_enabled=False).locator("img").is_visible()


def test_it_works_from_a_server_too(boiler, browser, slide):
    handler = partial(SimpleHTTPRequestHandler, directory=boiler.parent)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        Thread(target=server.serve_forever, daemon=True).start()
        page = browser.new_page()
        page.goto(f"http://127.0.0.1:{server.server_port}/toy.html?toy.need=20")
        answer = slide(page)
        server.shutdown()
    assert answer == ("optimal", pytest.approx(100))


@pytest.mark.parametrize("seed", range(4))
def test_any_formula_in_any_place_agrees_with_pyomo(page_of, visit, slide, seed):
    rng, m = np.random.default_rng(seed), live.parameters(a=2, b=3)
    m.unmoved, m.held = pyo.Param(mutable=True, initialize=1.5), pyo.Var()
    m.held.fix(0.5)
    m.named = pyo.Expression(expr=m.a * m.b)
    formulas = [m.a / m.b, m.a**m.b / 9, abs(m.a - m.b), pyo.exp(-m.a), pyo.log(1 + m.b)]
    formulas += [pyo.sqrt(m.a), m.unmoved, 1 + m.a + m.b, 2]

    def formula():
        return formulas[rng.integers(len(formulas))]

    m.x = pyo.Var(range(6), within=pyo.NonNegativeReals, bounds=lambda *_: (-m.a, 1 + formula()))
    m.x[0].domain = pyo.NonNegativeIntegers
    m.row = pyo.Constraint(
        range(4), rule=lambda *_: (-formula(), sum(formula() * x for x in m.x[:]) + m.a, 9 * m.b)
    )
    gains = sum(formula() * x for x in m.x[:])
    m.cost = pyo.Objective(expr=gains + sum(formulas) + m.named * m.held, sense=pyo.maximize)
    page = visit(page_of(m, [live.Slider(p, p.name, "", 1, 5, 0.25) for p in (m.a, m.b)]))
    for a, b in rng.integers(4, 21, (4, 2)) / 4:
        m.a, m.b = a, b
        assert slide(page, a=a, b=b) == ("optimal", pytest.approx(solve(m).objective, rel=1e-6))
