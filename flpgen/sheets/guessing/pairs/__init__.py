"""The tables about pairs of departments. `finding` tells their kinds apart, and `flows` joins what they give."""
