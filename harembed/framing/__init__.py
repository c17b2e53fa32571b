"""Recordings as the streams that a sensor would give, and the arithmetic of the first stages."""
