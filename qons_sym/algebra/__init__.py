"""The abstract algebra: generators, exchange rules and the normal form."""
