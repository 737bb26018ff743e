"""Tables, figures, audit sheets and the atlas."""

from symrisk.reports.atlases.building import atlas
from symrisk.reports.audit.assembly import report
from symrisk.reports.figures import (
    plot_capital,
    plot_density,
    plot_distortion,
    plot_fit,
    plot_gluevar_region,
    plot_hill,
    plot_mean_density,
    plot_orness,
    plot_quantile,
    plot_quotient,
    plot_risk_density,
    plot_sensitivity,
    plot_survival,
    save_figure,
)
from symrisk.reports.saving import Report
from symrisk.reports.tables import table

__all__ = [
    "Report",
    "atlas",
    "plot_capital",
    "plot_density",
    "plot_distortion",
    "plot_fit",
    "plot_gluevar_region",
    "plot_hill",
    "plot_mean_density",
    "plot_orness",
    "plot_quantile",
    "plot_quotient",
    "plot_risk_density",
    "plot_sensitivity",
    "plot_survival",
    "report",
    "save_figure",
    "table",
]
