"""What an instructor's own exercise file needs. ``docs/instructors.md`` shows one."""

from riskkit.course.homework._draws import draw_returns
from riskkit.course.homework._problem import Answer, Problem, Written

__all__ = ["Answer", "Problem", "Written", "draw_returns"]
