"""Figures, pages, PDFs and the workbook. Reads results, and computes none."""
