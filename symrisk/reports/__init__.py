"""Tables, figures, audit sheets and the atlas."""

from symrisk.reports.atlases.building import atlas
from symrisk.reports.saving import Report
from symrisk.reports.tables import table

__all__ = ["Report", "atlas", "table"]
