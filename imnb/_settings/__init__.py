"""The one declaration of the options. The functions, the magics, the shell and the panel derive from it."""
