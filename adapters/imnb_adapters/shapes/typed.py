"""The edges of a table in memory, in whichever shape wins."""

from dataclasses import replace

from imnb_adapters.edge_list import EdgeList
from imnb_adapters.readings.choice import Form, best_reading
from imnb_adapters.readings.ends import Pair
from imnb_adapters.readings.lists.rows import ListForm
from imnb_adapters.readings.sample import table_sample
from imnb_adapters.request import MATRICES, Request
from imnb_adapters.shapes.lists import table_lists
from imnb_adapters.shapes.matrix import table_matrix
from imnb_adapters.table import Table
from imnb_adapters.tables import pair_edges


def typed_edges(table: Table, request: Request) -> EdgeList:
    """`table.index` is set only where it names the rows. It can head lists or a matrix, but is no end."""
    if not len(table):
        raise ValueError(f"{table.name} is empty: it has no rows.")
    whole = replace(table, columns=[*filter(None, [table.index]), *table.columns])

    def read(form: Form) -> EdgeList:
        if isinstance(form, Pair):
            return pair_edges(table, form, request)
        if isinstance(form, ListForm):
            return table_lists(whole, form)
        if table.index is not None and request.layout in MATRICES and form.places is None:
            form = form._replace(has_row_names=True)
        return table_matrix(whole, form, request.layout)

    return best_reading(table_sample(whole), request, lambda: table, read)
