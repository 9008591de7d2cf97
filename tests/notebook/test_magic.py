import pytest

from imnb._notebook.card import RESULT_FIGURES
from imnb._settings.options import OPTIONS

pytestmark = pytest.mark.slow

# a reaches four vertices, e reaches three, and 7 reaches two.
EDGES = "a b 1.0\na c 1.0\nc d 1.0\ne f 1.0\ne g 1.0\n7 h 1.0\nd b 0.5\n"
ENDLESS = "%%influence rmat\nk = 50\nepsilon = 0.005\nweights = 0.3\nprogress = True"


@pytest.fixture(scope="module", autouse=True)
def files(kernel):
    (kernel.folder / "my edges.txt").write_text(EDGES)
    (kernel.folder / "bad.txt").write_text("1 2\n3\n")


def test_a_cell_gives_what_maximize_gives(kernel):
    cell = kernel.run("""
        %%influence g --out result
        k = 3
        model = "LT"
        exclude = [v for v in g.labels if v < k]
    """)
    direct = "imnb.maximize(g, 3, model='lt', exclude=[0, 1, 2])"
    assert kernel.value("result.seeds, result.spread") == kernel.value(f"{direct}.seeds, {direct}.spread")
    assert not kernel.value("'k' in globals()")
    [card] = cell.shown("text/html")
    assert "Certified" in card and card.count("<img") == 1
    assert not cell.shown("application/vnd.jupyter.widget-view+json") and not cell.shown("image/png")


def test_without_out_the_result_is_the_value_of_the_cell(kernel):
    [card] = kernel.run("%influence my edges.txt -k 2").shown("text/html")
    assert ">a<" in card and ">e<" in card and "<img" in card
    assert kernel.value("_.seeds") == ["a", "e"]


def test_a_cell_needs_no_body(kernel):
    assert "a, e" in kernel.run("%%influence 'my edges.txt' -k 2 --figure none").shown("text/plain")[0]
    assert kernel.run("%%influence --widget").shown("application/vnd.jupyter.widget-view+json")


def test_an_assignment_shows_nothing(kernel):
    cell = kernel.run("kept = %influence 'my edges.txt' -k 2 --exclude a,e,c,b,d,g --include 7")
    assert not cell.shown("text/html") and not cell.shown("image/png")
    assert kernel.value("kept.seeds") == ["7", "f"]
    assert "<img" not in kernel.run("kept").shown("text/html")[0]


def test_a_line_sees_the_variables_of_its_function(kernel):
    kernel.run("""
        def best(edges, barred):
            found = %influence edges -k {len(barred)} --exclude $barred
            return found.seeds
    """)
    assert kernel.value("best([(1, 2, 1.0), (2, 3, 1.0), (3, 4, 1.0)], [1])") == [2]


@pytest.mark.parametrize("graph", ["karate", "g.reversed()", "{[g][0]}", "$g", "imnb.datasets.karate()"])
def test_ways_to_name_a_graph(kernel, graph):
    kernel.run(f"found = %influence {graph} -k 2")
    assert kernel.value("sorted(found.seeds)") == [0, 33]


def test_a_built_in_graph_takes_weights_from_its_column(kernel):
    kernel.run("found = %influence karate -k 2 --weights share:weight")
    assert kernel.value(
        "found.spread == imnb.maximize(imnb.datasets.karate(weights='share:weight'), 2).spread"
    )


def test_a_list_makes_a_sweep(kernel):
    cell = kernel.run("%%influence g --out points --epsilon 0.5,0.3\nk = [1, 2]")
    assert kernel.value("[(r.settings['epsilon'], len(r.seeds)) for r in points]") == [
        (0.5, 1),
        (0.5, 2),
        (0.3, 1),
        (0.3, 2),
    ]
    assert "<img" in cell.shown("text/html")[0]


def test_a_sweep_over_assumptions_shows_its_regret(kernel):
    cell = kernel.run("%%influence karate -k 2 --out points --model ic,lt\nweights = ['share:weight', 0.05]")
    assert kernel.value("points.regret().shape") == (4, 4)
    assert "<img" in cell.shown("text/html")[0] and "best worst case" in cell.shown("text/html")[0]


def test_a_sweep_takes_reuse(kernel):
    kernel.run("shared = %influence g -k 2 --epsilon 0.5,0.3")
    kernel.run("flag = %influence g -k 2 --epsilon 0.5,0.3 --no-reuse")
    kernel.run("%%influence g --out body --figure none\nk = 2\nepsilon = [0.5, 0.3]\nreuse = False")
    reused = "[bool(sweep.to_frame()['reused'].any()) for sweep in (shared, flag, body)]"
    assert kernel.value(reused) == [True, False, False]


@pytest.mark.parametrize("figure", RESULT_FIGURES)
def test_every_figure_can_be_asked_for(kernel, figure):
    [card] = kernel.run(f"%influence g -k 2 --selector greediris --figure {figure}").shown("text/html")
    assert card.count("<img") == 1


def test_labels_stay_text(kernel):
    kernel.run("odd = [('<b>x</b>', 'y', 1.0), ('$a_$', 'z', 1.0)]")
    [card] = kernel.run("%influence odd -k 2").shown("text/html")
    assert "&lt;b&gt;x&lt;/b&gt;" in card and "<b>x</b>" not in card
    assert "mathjax_ignore" in card and "<img" in card


@pytest.mark.parametrize(
    ("code", "message"),
    [
        ("%influence", "Name a graph"),
        ("%influence g", "k is missing"),
        ("%influence karat -k 2", "Did you mean 'karate'?"),
        ("%influence g.txt -k 2", "g.txt"),
        ("%influence bad.txt -k 1", "line 2"),
        ("%influence bad.txt -k 0", "k must be"),
        ("%influence g -k 35", "only 34 vertices"),
        ("%influence g -k 2 --epsilom 0.1", "Did you mean '--epsilon'?"),
        ("%influence g -k 2 --out r.json", "name of a variable"),
        ("%influence g -k 2 --figure gain", "Did you mean 'gains'?"),
        ("%influence g -k 1,2 --figure gains", "A sweep has one figure"),
        ("%influence g -k 2 --no-reuse", "only in a sweep"),
        ("%influence g -k 2 --exclude 99", "99"),
        ("%influence g -k 2 --engines 0", "engines must be"),
        ("%%influence g\nk = 2\nmodle = 'lt'", "Did you mean 'model'?"),
        ("%%influence g\nk = 2\nmodel = lt", 'write "lt"'),
        ("%%influence g\nk = 2\nweights = uniform:0,1", "Line 3 is not Python"),
        ("%%influence g\nk = 2\nprint(k)", "Line 3 does not set an option"),
        ("%%influence g\nk = 1 / 0", "ZeroDivisionError"),
        ("%%influence g -k 2\nk = 3", "both on the first line and below"),
        ("%%influence g\nk = 2\nalgorithm = 'degree'\nalpha = 0.5", "alpha has no effect"),
        ("%influence_engines strat 2", "Did you mean 'start'?"),
        ("%influence_engines start", "how many"),
        ("%influence_engines start 0", "at least 1"),
        ("%influence_engines stop --nodes 2", "--nodes has no effect with stop"),
    ],
)
def test_bad_input_is_one_message(kernel, code, message):
    cell = kernel.attempt(code)
    assert not cell.ok and not cell.tracebacks
    assert message in cell.printed


def interrupting_at(text, kernel):
    """A hook that interrupts once, when the output shows `text`, and the list that then holds the message."""
    interrupted = []

    def interrupt(message):
        if not interrupted and text in message["content"].get("data", {}).get("text/html", ""):
            interrupted.append(message)
            kernel.manager.interrupt_kernel()

    return interrupt, interrupted


def test_a_notebook_bar_leaves_nothing_behind(kernel):
    cell = kernel.run("result = imnb.maximize(g, 2, progress=True)")
    assert "<progress" in str(cell.messages)
    assert (cell.shown("text/html"), cell.shown("text/plain"), cell.printed) == ([], [], "")
    assert "<progress" not in str(kernel.run("%influence g -k 2 --no-progress").messages)


def test_a_long_run_shows_a_bar_and_can_be_interrupted(kernel):
    interrupt, interrupted = interrupting_at("<progress value", kernel)
    cell = kernel.attempt(ENDLESS, interrupt)
    assert interrupted and "Stopped" in cell.printed and "Error" not in cell.printed and not cell.tracebacks
    assert kernel.run("%influence g -k 1 --figure none").shown("text/html")


def test_an_interrupted_sweep_keeps_its_finished_points(kernel):
    interrupt, _ = interrupting_at("point 2 of 2", kernel)
    code = "%influence barabasi_albert -k 20 --epsilon 0.5,0.002 --out partial"
    [card] = kernel.attempt(code, interrupt).shown("text/html")
    assert "1 of 2 points" in card and kernel.value("[len(r.seeds) for r in partial]") == [20]


def test_help_names_every_option(kernel):
    [page] = kernel.run("%%influence?").payload
    assert [name for name in OPTIONS if f"\n{name}" not in page["data"]["text/plain"]] == []
    assert "--widget" in kernel.run("%influence --help").printed


@pytest.mark.parametrize(
    ("typed", "rest"),
    [
        ("%%influence g\nk = 2\neps", "ilon = "),
        ("%%influence g\nalgorithm = 'page", "rank"),
        ("%influence g --max-s", "amples"),
        ("%influence g --selector rand", "greedi"),
        ("%influence_engines att", "ach"),
        ("%influence_engines start 2 --wall", "time"),
    ],
)
def test_tab_completes_options(kernel, typed, rest):
    assert kernel.completed(typed) == [typed + rest]


def test_tab_still_completes_variables(kernel):
    kernel.run("already_contacted = [0]")
    assert "%%influence g\nexclude = already_contacted" in kernel.completed(
        "%%influence g\nexclude = already"
    )
