"""Which numbers and words are shown; `report` renders them."""
