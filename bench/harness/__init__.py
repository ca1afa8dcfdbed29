"""The parts of race.py, plot.py, scale.py and sweep.py."""
