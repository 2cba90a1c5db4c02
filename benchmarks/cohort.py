"""Grading for 300 students. It takes many minutes, so it runs only when it is named."""

from functools import partial

from benchmarks import grading

run = partial(grading.run, students=300)
