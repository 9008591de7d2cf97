"""The Jupyter front end: the magics, their card and the control panel."""
