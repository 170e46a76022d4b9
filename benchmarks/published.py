"""Figures from others, first those of Huchette, Dey and Vielma, at aspect 5."""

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

#: For each instance that the built-in solver is to prove: its optimum, and the seconds of the best published run.
#: The first seven times are the paper's best approach under CPLEX; the others are from ZedongPeng/ROA-RLPNLP-Benchmark.
OPTIMA = {
    "hp": (62105.38, "350"),
    "apte": (188631.01, "165"),
    "xerox": (352437.04, "252"),
    "Camp91": (18522.79, "426"),
    "Bozer97-1": (215.8183, "411"),
    "Bozer97-2": (123.6667, "6,212"),
    "Bazaraa75-1": (7883.48, "3,211"),
    "O7": (131.6531, "687"),
    "O9": (236.1385, "unsolved in 900"),
    "FO9": (23.4643, "112"),
}

#: The least costs known from others. docs/performance.md has their sources. SC30 and Ba12 have no fillers.
RECORDS = {
    "SC30": 3277.16,
    **{name: BEST[name] for name in ("Armour62-1", "Armour62-2", "Bazaraa75-2", "Bozer91")},
    "Ba12": 8021,
    "AB20-ar05": 4751.69,
    "AB20-ar10": 3556.22,
    "Du62": 3605513.67,
    "vC10Rs": 19967.55,
}
#: That of vC10Ea.
EUCLIDEAN_RECORD = 16319.55

#: GSRC's chips by the side of their square floor: the median and the best half-perimeter length in the logs of
#: anitalin1999/PDA_HW3_Fixed-outline_Floorplan_Design, a B*-tree annealer.
CHIP_PEER = {
    ("n100", 454.34): (197_229, 192_176),
    ("n200", 449.50): (357_535, 351_747),
    ("n300", 560.49): (487_447, 476_204),
    ("n100", 444.35): (203_911, 196_287),
    ("n200", 439.62): (371_484, 361_126),
    ("n300", 548.17): (507_014, 503_451),
}
