"""SPAN (JCCH 4 to 6, TCH 502.01): its parameters, its file format and its arithmetic. Nothing here uses Django."""
