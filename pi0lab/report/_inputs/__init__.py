"""From files, stored parameters and objects in memory to a study."""
