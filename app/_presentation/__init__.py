"""Units, text and charts, as the command line, the dashboard and the reports all show them."""
