"""The abstract algebras: generators, exchange rules, root vectors, the centre, and ordered words in each."""
