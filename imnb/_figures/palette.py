"""Okabe and Ito's colours, which stay apart under every common kind of colour blindness."""

BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
RED = "#D55E00"
PINK = "#CC79A7"
SKY = "#56B4E9"
YELLOW = "#F0E442"
GREY = "#999999"
PALE = (PINK, SKY, YELLOW)  # these are colours in their own right, not tints of others
