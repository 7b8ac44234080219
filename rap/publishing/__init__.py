"""From notebooks to pages: `build` makes the book's site, and `report` the design report's one page."""
