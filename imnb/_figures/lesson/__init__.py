"""The pictures behind `imnb.lesson`."""
