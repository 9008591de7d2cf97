from . import datasets as datasets
from ._api.compare import compare as compare
from ._api.evaluate import evaluate as evaluate
from ._api.learn import learn as learn
from ._api.maximize import maximize as maximize
from ._api.ranking import ranking as ranking
from ._api.simulate import simulate as simulate
from ._api.sweep import sweep as sweep
from ._engines.engines import Engines as Engines
from ._graph.graph import Graph as Graph
from ._graph.load import load as load
from ._notebook.extension import load_ipython_extension as load_ipython_extension
from ._notebook.panel import explore as explore
from ._results.comparison import Comparison as Comparison
from ._results.fit import Fit as Fit
from ._results.result import Result as Result
from ._results.simulation import Simulation as Simulation
from ._results.sweep import Sweep as Sweep
from ._runtime.control import Progress as Progress
from ._runtime.errors import EngineError as EngineError

__version__: str
