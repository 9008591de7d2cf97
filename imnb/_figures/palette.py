"""Okabe and Ito's colours, which stay apart under every common kind of colour blindness."""

BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
PINK, SKY, YELLOW, GREY = "#CC79A7", "#56B4E9", "#F0E442", "#999999"
PALE = (PINK, SKY, YELLOW)  # these are colours in their own right, not tints of others
