"""One module for each way of charting a formula."""
