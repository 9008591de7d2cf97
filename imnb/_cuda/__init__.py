"""gIM (Shahrouz, Salehkaleybar and Hashemi, 2021): samples drawn, kept and covered on a GPU."""
