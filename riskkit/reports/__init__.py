"""From prices to a verdict on each model, as a table, a CSV file or a page of HTML."""

from riskkit.reports._study import Study, study

__all__ = ["Study", "study"]
