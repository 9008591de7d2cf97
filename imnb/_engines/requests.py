from types import SimpleNamespace
from imnb._engines.launchers import Local
from imnb._runtime.control import Control
def checked(given): return SimpleNamespace(**given)
def launcher_for(request): return Local(request.n, request.mpiexec)
def control_for(progress): return Control()
