"""Questions to the user, and the flows of opening, saving and exporting that ask them."""
