"""The page around a chart: title, key and border."""
