"""The result tables: of a design, of two side by side, and of a sweep.

The terminal, the CSV files, the workbook, the dashboard and the reports all draw on these, and only choose the words.
"""
