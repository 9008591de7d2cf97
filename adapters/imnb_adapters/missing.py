"""How a cell says that it holds nothing."""

import re

NOT_AVAILABLE = ("NA", "N/A", "n/a", "NaN", "nan", "NULL", "null", "<NA>")  # these can also be names
# What a failed formula leaves, in Excel's commonest languages and in LibreOffice.
SHEET_ERRORS = (
    *("#N/A", "#REF!", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!", "#CALC!", "#ERROR!"),
    *("#NV", "#BEZUG!", "#WERT!", "#ZAHL!", "#VALEUR!", "#NOM?", "#NOMBRE!", "#N/D", "#¡REF!", "#¡VALOR!"),
    *("#¿NOMBRE?", "#VALOR!", "#RIF!", "#VALORE!", "#NOME?", "#N/B", "#VERW!", "#WAARDE!", "#Н/Д"),
    *("Err:502", "Err:504", "Err:508", "Err:522"),
)
MISSING = ("", *NOT_AVAILABLE, *SHEET_ERRORS)
_NOBODY = re.compile(r"-\d*|[.–—]|(?i:none|nobody|no one)")
_SURVEY_CODE = re.compile(r"0|9{2,}|8{3,}|7{3,}")


def means_nobody(cell: str) -> bool:
    """Whether an answer to "who?" names no one, unless a vertex is called so."""
    return cell in MISSING or _NOBODY.fullmatch(cell) is not None


def is_survey_code(cell: str) -> bool:
    """Surveys also fill unused places with 0 or 999, which could as well be ids."""
    return _SURVEY_CODE.fullmatch(cell) is not None
