"""The candidates for a table whose rows each hold a vertex and its neighbours."""
