"""One self-contained HTML page about a run, or about its change from a baseline."""

from inventory.exports.report.data import ReportData
from inventory.exports.report.page import write_report

__all__ = ["ReportData", "write_report"]
