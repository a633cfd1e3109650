"""Tables, plots, HTML pages and result files."""
