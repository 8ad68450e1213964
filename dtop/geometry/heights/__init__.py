"""From routes over the ground to flights: their heights, their laps and their launches."""
