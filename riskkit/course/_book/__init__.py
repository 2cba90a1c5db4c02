"""The static site: the lessons, the glossary and the API reference."""
