"""The report on a chart, without the search for runners-up, which takes several times as long as the chart."""

from nomograms.chart import options_from
from nomograms.output import plate_of


def measured(chart, **look):
    return plate_of(chart._model, options_from(look)).report
