"""The layouts of a table other than one edge a row, and the checks that a reading is the right one."""
