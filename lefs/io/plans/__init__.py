"""Plans going out: as sentences, a table, a workbook, a picture or a page."""
