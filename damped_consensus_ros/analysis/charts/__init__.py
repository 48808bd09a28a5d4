"""One description of a chart, in `chart`, and the back ends that draw it."""
