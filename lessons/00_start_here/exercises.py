import math

import riskkit as rk
from riskkit.course import Exercise

EXERCISES = [
    Exercise(
        id="first-loss",
        title="a day's loss",
        statement="""
            Write `my_loss(yesterday, today)`, which returns the loss between two prices: minus the
            log return. It is positive when the price falls. The natural logarithm is `np.log`.
        """,
        answer="my_loss",
        starter="""
            def my_loss(yesterday, today):
                ...
        """,
        solution="""
            def my_loss(yesterday, today):
                return -np.log(today / yesterday)
        """,
        discussion="""
            On 19 October 1987 the index went from 282.70 to 224.84. That is a fall of 20.5% and a
            log loss of 22.9%, the longest bar in the first picture. Lesson 01 says why we prefer
            the logarithm.
        """,
        hints=[
            "The log return is `np.log(today / yesterday)`.",
            "Put a minus sign in front, and do not forget `return`.",
        ],
        inputs=[
            {"yesterday": 282.70, "today": 224.84},
            {"yesterday": 100, "today": 103},
            {"yesterday": 50, "today": 50},
        ],
        expected=lambda yesterday, today: -rk.log_returns([yesterday, today]).item(),
        mistakes={
            "That is the return. The loss has the opposite sign.": (
                lambda yesterday, today: math.log(today / yesterday)
            ),
            "That is the relative fall in price. Take the logarithm of the ratio.": (
                lambda yesterday, today: 1 - today / yesterday
            ),
            "That is in percent. Here 1% is written 0.01.": (
                lambda yesterday, today: 100 * math.log(yesterday / today)
            ),
        },
    ),
]
