"""The model of contours and the filter of table set 1. Files of that set are still read, but no longer written."""
