"""GeoStudio SLOPE/W: a ZIP file of one XML document, with a folder of results for each analysis."""
