"""The one table of models."""

from imnb_adapters.errors import suggestion

from imnb._models.ic import IC
from imnb._models.lt import LT
from imnb._models.model import Model

MODELS = {model.name: model for model in (IC, LT)}


def model_named(name: str) -> Model:
    if name not in MODELS:
        raise ValueError(f"There is no model {name!r}.{suggestion(name, MODELS, or_all=True)}")
    return MODELS[name]
