"""What a pilot must know of each flight besides its route, in words."""
