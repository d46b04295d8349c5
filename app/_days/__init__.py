"""`estimate --daily`: rows are dealt to local days, and each day is cleaned and estimated alone."""
