"""The editor in the browser. Its `page` draws and asks; all that is decided is decided here, by the library."""
