"""Figures from Huchette, Dey and Vielma, at aspect 5."""

#: The authors' best costs. The last three are worked back from the paper's table of gaps.
BEST = {
    "hp": 62105.38,
    "apte": 188631.01,
    "xerox": 352437.04,
    "Camp91": 18522.79,
    "Bozer97-1": 221.73,
    "Bozer97-2": 131.83,
    "Bazaraa75-1": 7883.48,
    "Bozer91": 23090.18,
    "Bazaraa75-2": 5150,
    "Armour62-1": 2321,
    "Armour62-2": 167200,
}

#: The paper's relaxation gaps in percent, for U with symmetry breaking and for U+.
GAPS = {
    "hp": (89.0, 51.5),
    "apte": (87.5, 58.4),
    "xerox": (84.6, 56.2),
    "Camp91": (77.1, 43.8),
    "Bozer97-1": (88.7, 61.6),
    "Bozer97-2": (93.6, 54.6),
    "Bazaraa75-1": (85.8, 63.1),
    "Bozer91": (94.4, 43.7),
    "Bazaraa75-2": (87.8, 68.7),
    "Armour62-1": (96.5, 65.8),
    "Armour62-2": (96.8, 64.3),
}
