"""Takes a file's rows as cases of a chart, to solve or to plot."""
