"""D-Stability: a ZIP file of JSON documents, which refer to one another by their `Id`."""
