"""From a field to the bound that it proves, by arithmetic that shares nothing with `methods` or `conic`."""
