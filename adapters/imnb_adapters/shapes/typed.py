"""The edges of a table in memory, in whichever layout it has."""

from dataclasses import replace
from typing import Any

import numpy as np

from imnb_adapters.columns import is_blank
from imnb_adapters.edge_list import EdgeList
from imnb_adapters.numbering import plain_values
from imnb_adapters.request import MATRICES, Request
from imnb_adapters.shapes.list_form import find_lists
from imnb_adapters.shapes.lists import requested_lists, table_lists
from imnb_adapters.shapes.matrix import matrix_edges, matrix_of_columns
from imnb_adapters.shapes.matrix_form import MatrixForm, assume_matrix, find_matrix
from imnb_adapters.table import Table
from imnb_adapters.tables import table_edges

_SAMPLE_ROWS = 300
_SAMPLE_CELLS = 20_000


def typed_edges(table: Table, request: Request) -> EdgeList:
    """`table.index` is set only where it names the rows."""
    if not request.is_edges and len(table):
        whole = replace(table, columns=[*filter(None, [table.index]), *table.columns])
        names, rows = [column.name or "" for column in whole.columns], _sample(whole)
        if request.layout == "lists":
            return table_lists(whole, requested_lists(whole, names, rows, request))
        if request.layout is None and (lists := find_lists(names, rows, table.name)):
            return table_lists(whole, lists)
        is_named = any(column.name for column in table.columns)
        rows = [names, *rows] if is_named else rows
        form = (
            find_matrix(rows, len(rows) - is_named == len(table), table.name)
            if request.layout is None
            else None
        )
        if request.layout in MATRICES:
            form = MatrixForm(names[1:], True) if table.index else assume_matrix(rows)
        if form:
            return _matrix(whole, form, is_named, request)
    return table_edges(table.columns, request.ends, table.name, table.where)


def _matrix(table: Table, form: MatrixForm, is_named: bool, request: Request) -> EdgeList:
    columns = table.columns[form.has_row_names :]
    matrix = matrix_of_columns(table.name, columns, len(table))
    matrix.row_names = plain_values(table.columns[0].values) if form.has_row_names else None
    matrix.column_names = [column.name for column in columns] if is_named else None
    matrix.axes = (form.corner or None, None)
    return matrix_edges(matrix, request.layout)


def _sample(table: Table) -> list[list[str]]:
    count = max(3, min(_SAMPLE_ROWS, _SAMPLE_CELLS // len(table.columns)))
    columns = [map(_spelled, plain_values(column.values[:count])) for column in table.columns]
    return list(map(list, zip(*columns, strict=True)))


def _spelled(value: Any) -> str:
    if isinstance(value, list | set | np.ndarray):
        return str(plain_values(value))
    return (
        ""
        if is_blank(value)
        else str(int(value) if isinstance(value, float) and value.is_integer() else value)
    )
