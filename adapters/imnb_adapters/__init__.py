"""Any source to labelled edge arrays. Private to imnb: call `imnb.load`."""
