"""The trials behind `doctor`. Settings go in; a line for each of the site, Prefect and the warehouse comes out."""
